"""The limit on a charge errs high."""

import pytest

from bombcal.daemon.control.charge import check_charge
from bombcal.daemon.engine.formula import count_atoms
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.files.sheets.sheet import complete_sheet, parse_sheet
from support.sheets import example, laboratory

LIMIT_KJ = 8000 * 4.184 / 1000
MASSES = {"C": 12.011, "H": 1.008, "O": 15.999, "N": 14.007}


def heat_kJ_per_g(formula, formation_kJ_per_mol):
    """By Hess's law."""
    atoms = count_atoms(formula)
    molar = formation_kJ_per_mol + 393.51 * atoms.get("C", 0) + 285.83 / 2 * atoms.get("H", 0)
    return molar / sum(MASSES[symbol] * count for symbol, count in atoms.items())


def check(formula, mass_g, **compound):
    document = {"kind": "sample", "compound": {"formula": formula, "mass": f"{mass_g} g", **compound}}
    document["bomb"] = {"volume": "1 L"}
    return check_charge(parse_sheet(complete_sheet(document, laboratory(), "s"), "s"), laboratory())


# Round figures for the enthalpy of formation of the solid or liquid, in kJ/mol.
@pytest.mark.parametrize(
    ("formula", "formation"),
    [
        ("CH2N4", 236),  # tetrazole
        ("CH3N5", 208),  # 5-aminotetrazole
        ("C2H3N3", 109),  # 1,2,4-triazole
        ("C6H5N3", 344),  # phenyl azide
        ("C3N12", 1053),  # cyanuric triazide
        ("C3H6N6O6", 70),  # RDX
        ("C14H10O4", -370),  # dibenzoyl peroxide
        ("C8H18O2", -381),  # di-tert-butyl peroxide
        ("C4H10O2", -294),  # tert-butyl hydroperoxide
        ("C8H8", 541),  # cubane
        ("C7H8", 302),  # quadricyclane
        ("C2H4O", -78),  # oxirane
        ("C3H6O", -111),  # oxetane
        ("C5H8", 158),  # spiropentane
        ("C5H6", 261),  # cyclopropylacetylene
        ("C4H4O", -62),  # furan
        ("CH4O", -239),  # methanol
        ("C2H6O", -203),  # dimethyl ether
    ],
)
def test_a_charge_just_over_the_limit_is_refused_by_its_formula_alone(formula, formation):
    with pytest.raises(BombcalError, match="energy limit"):
        check(formula, 1.01 * LIMIT_KJ / heat_kJ_per_g(formula, formation))


@pytest.mark.parametrize(
    ("formula", "formation"),
    [("C7H6O2", -385), ("C10H8", 78), ("C12H22O11", -2226), ("C16H34", -456), ("C8H9NO", -209)],
)
def test_an_ordinary_charge_of_26_kJ_needs_no_energy(formula, formation):
    assert check(formula, 26 / heat_kJ_per_g(formula, formation)) == pytest.approx(26_000, rel=0.06)


def test_one_oxygen_makes_no_peroxide_and_a_chain_no_cage():
    assert check("C4H10O", 0.95 * LIMIT_KJ / heat_kJ_per_g("C4H10O", -327)) < LIMIT_KJ * 1000


def test_a_charge_that_the_formula_cannot_bound_needs_its_energy():
    with pytest.raises(BombcalError, match=r"Give compound\.energy"):
        check("CH2N4", 2.4)
    assert check("CH2N4", 2.4, energy="-13.1 kJ/g") == pytest.approx(2.4 * 13_100)
    with pytest.raises(BombcalError, match=r"about 44\.5 kJ"):
        check("CH2N4", 3.4, energy="-13.1 kJ/g")


def test_an_energy_that_is_far_too_small_is_not_believed():
    with pytest.raises(BombcalError, match="energy limit"):
        check("CH2N4", 3.4, energy="-13.1 J/g")
    assert check("C7H6O2", 1.25, energy="-26 kJ/g") == pytest.approx(32_500)


def check_fuel(mass, notices=None, bomb=None, **more):
    document = {
        "kind": "sample",
        "compound": {"name": "straw", "mass": mass} | more.pop("compound", {}),
        **more,
    }
    document["bomb"] = bomb or {}
    return check_charge(parse_sheet(complete_sheet(document, laboratory(), "s"), "s"), laboratory(), notices)


def test_a_fuel_of_unknown_energy_counts_as_an_oil():
    notices = []
    assert check_fuel("0.7 g", notices) == pytest.approx(0.7 * 47_000)
    assert [notice.code for notice in notices] == ["energy-assumed"]
    for compound in ({}, {"energy": "18 J/g"}):
        with pytest.raises(BombcalError, match=r"47 kJ/g.*Give compound\.energy"):
            check_fuel("1 g", compound=compound)
    assert check_fuel("1 g", notices, compound={"energy": "18 MJ/kg"}) == 18_000 and len(notices) == 1


def test_too_little_oxygen_is_refused_only_on_what_was_typed():
    known, small = {"energy": "18 MJ/kg"}, {"volume": "22 mL", "pressure": "30 atm"}
    with pytest.raises(BombcalError, match="too little oxygen"):
        check_fuel("1 g", bomb=small, compound=known)
    for bomb, compound in ((small, {}), ({"pressure": "2 atm"}, known)):
        check_fuel("0.7 g", notices := [], bomb, compound=compound)
        assert notices[-1].code == "little-oxygen"


def test_what_a_live_run_cannot_use_is_refused():
    with pytest.raises(BombcalError, match="another instrument's record"):
        check_fuel("0.5 g", instrument={"corrections": "50 J"})


def test_a_calibration_may_carry_an_energy_equivalent_of_another_kind():
    sheet = example("exp02", {"calorimeter.energy_equivalent": "16 J/(V s)"})
    assert check_charge(parse_sheet(sheet, "s"), laboratory()) > 0
