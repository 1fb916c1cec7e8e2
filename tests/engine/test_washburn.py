"""The reduction against García García (1986) and Hubbard, Scott and Waddington (1956)."""

import numpy as np
import periodictable
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from bombcal.daemon.engine.constants import CONSTANTS
from bombcal.daemon.engine.formula import count_atoms
from bombcal.daemon.engine.reaction import enthalpies, estimate_energy
from bombcal.daemon.engine.washburn import tables
from bombcal.daemon.engine.washburn.interpolation import Table
from bombcal.daemon.errors import BombcalError
from support.sheets import CAL, EXP02_RISE, example, exp02, published, reduced

seeded = settings(derandomize=True, deadline=None, max_examples=60)
CERTIFICATE_BOMB = {
    "compound.mass": "0.936 g",
    "bomb.water": "0.936 g",
    "fuse": "",
    "analysis.nitric_acid": "0 mol",
}


@pytest.fixture(scope="module")
def methylthiophene():
    return reduced(example("methylthiophene"))


@pytest.mark.parametrize("row", published("methylthiophene-steps.csv"), ids=lambda row: row["step"])
def test_each_step_of_the_worked_example(methylthiophene, row):
    number, printed, step = int(row["step"]), float(row["printed"]), methylthiophene["steps"][row["step"]]
    last_digit = 10.0 ** -len(row["printed"].partition(".")[2])
    within = 0.03 if 81 <= number <= 94 else max(last_digit, 0.007 * abs(printed))
    within = {91: 0.08, 95: 0.1, 98: 0.1, 99: 0.1}.get(number, within)
    assert step["unit"] == row["unit"].replace("cal", "J")
    assert step["value"] / (CAL if "cal" in row["unit"] else 1) == pytest.approx(printed, abs=within)


def test_the_worked_example_has_all_100_steps_and_its_enthalpies(methylthiophene):
    assert [int(number) for number in methylthiophene["steps"] if number.isdigit()] == list(range(1, 101))
    assert methylthiophene["massic_energy_J_per_g"] / CAL == pytest.approx(-8431.73, abs=0.1)
    assert methylthiophene["combustion_enthalpy_kJ_per_mol"] == pytest.approx(-3470.5, abs=0.2)
    assert methylthiophene["formation_enthalpy_kJ_per_mol"] == pytest.approx(43.5, abs=0.2)
    assert methylthiophene["warnings"] == []


@pytest.mark.parametrize("constants", ["1956", "modern"])
def test_washburn_sum_under_certificate_conditions(constants):
    result = exp02({**CERTIFICATE_BOMB, "constants": constants})
    assert result["washburn_J"] / 0.936 == pytest.approx(20.4, abs=0.1)


@pytest.mark.parametrize("row", published("calibration-series.csv")[:5], ids=lambda row: row["run"])
def test_corrections_of_the_calibration_series(row):
    result = exp02(
        {"compound.mass": f"{row['mass_g']} g", "analysis.nitric_acid": f"{row['nitric_acid_mol']} mol"}
    )
    assert result["washburn_J"] + result["nitric_J"] == pytest.approx(float(row["correction_J"]), abs=0.15)


@pytest.mark.parametrize("method", ["washburn", "factor"])
def test_under_its_own_conditions_the_standard_gives_its_certified_energy(method):
    result = reduced(
        example("calibration", {**EXP02_RISE, **CERTIFICATE_BOMB, "compound.certificate_method": method})
    )
    assert result["bomb_process_J"] / 0.936 == pytest.approx(-26434, abs=1e-6)
    assert result["certificate_factor"] == pytest.approx(1, abs=1e-12)
    assert result["standard_energy_J_per_g"] == pytest.approx(-770_964 * CAL / 122.1234, abs=0.1)


@pytest.mark.parametrize(
    ("change", "ppm"),
    [
        ({"bomb.pressure": "35 atm"}, 100),
        ({"compound.mass": "1.092 g"}, 21),
        ({"bomb.water": "1.248 g"}, 30),
        ({"calorimeter.reference_temperature": "28 degC"}, -135),
    ],
)
def test_near_those_conditions_the_reduction_reproduces_the_factor_f(change, ppm):
    result = reduced(example("calibration", {**EXP02_RISE, **CERTIFICATE_BOMB, **change}))
    assert result["certificate_factor"] == pytest.approx(1 + ppm * 1e-6, abs=1e-9)
    assert result["bomb_process_J"] / result["mass_g"] / -26434 == pytest.approx(1 + ppm * 1e-6, abs=20e-6)


def test_the_factor_f_is_flagged_far_from_those_conditions():
    result = reduced(example("calibration", {**EXP02_RISE, "compound.certificate_method": "factor"}))
    assert any("factor f" in warning for warning in result["warnings"])


@pytest.mark.parametrize("theta", [20, 30])
def test_the_reference_temperature_hardly_moves_a_result_at_25_degrees(methylthiophene, theta):
    change = {"calorimeter.reference_temperature": f"{theta} degC"}
    massic = reduced(example("methylthiophene", change))["massic_energy_J_per_g"]
    assert massic == pytest.approx(methylthiophene["massic_energy_J_per_g"], rel=60e-6)
    # Benzoic acid's energy at θh differs by 190 ppm from that at 25 °C.
    equivalent = exp02({**CERTIFICATE_BOMB, **change})["energy_equivalent_J_per_K"]
    assert equivalent == pytest.approx(exp02(CERTIFICATE_BOMB)["energy_equivalent_J_per_K"], rel=40e-6)


@st.composite
def experiments(draw):
    def between(low, high):
        return draw(st.floats(low, high))

    def substance(most_g):
        counts = {"C": draw(st.integers(4, 12)), "H": draw(st.integers(0, 12))}
        counts |= {symbol: draw(st.integers(0, most)) for symbol, most in (("O", 4), ("N", 4), ("S", 1))}
        formula = "".join(f"{symbol}{count}" for symbol, count in counts.items() if count)
        mass, energy = between(most_g / 2, most_g), between(15_000, 40_000)
        return {"formula": formula, "mass": f"{mass} g", "energy": f"-{energy} J/g"}

    return {
        "kind": "calibration",
        "constants": draw(st.sampled_from(["1956", "modern"])),
        "compound": substance(0.8),
        "auxiliary": [substance(0.1) for _ in range(draw(st.integers(0, 3)))],
        "fuse": {"material": "cotton", "mass": "3 mg"},
        "wire": {"length": f"{between(0, 10)} cm"},
        "bomb": {"water": f"{between(8, 20)} mL", "pressure": f"{between(25, 40)} atm"},
        "calorimeter": {"reference_temperature": f"{between(20, 30)} degC"},
        "analysis": {
            "nitric_acid": f"{between(0, 2)} mmol",
            "nitrous_acid": f"{between(0, 0.1)} mmol",
            "soot": f"{between(0, 2)} mg",
        },
        "rise": {"initial": "23 degC", "final": f"{between(24.5, 26)} degC", "correction": "0.01 K"},
    }


@seeded
@given(experiments())
def test_every_element_is_conserved(sheet):
    result = reduced(sheet)
    step = {number: entry["value"] for number, entry in result["steps"].items()}
    charge = dict.fromkeys("CHONS", 0.0)
    for part in (sheet["compound"], *sheet["auxiliary"], {"formula": "CH1.686O0.843", "mass": "0.003 g"}):
        atoms = count_atoms(part["formula"])
        amount = float(part["mass"].split()[0]) / CONSTANTS[sheet["constants"]].molar_mass(atoms)
        for symbol, count in atoms.items():
            charge[symbol] += amount * count
    water_before, water_after = step["32"] + step["33"], step["40"] + step["67"]
    nitric, nitrous, sulfuric, co2 = step["37"], step["38"], step["39"], step["54"] + step["55"]

    assert co2 + step["38a"] == pytest.approx(charge["C"], abs=1e-10)
    assert sulfuric == pytest.approx(charge["S"], abs=1e-10)
    hydrogen = 2 * water_after + 2 * sulfuric + nitric + nitrous
    assert hydrogen == pytest.approx(charge["H"] + 2 * water_before, abs=1e-10)
    # The method pools O2 with N2, so oxygen and nitrogen balance as a sum.
    before = 2 * (step["34"] - step["32"] + step["35"]) + water_before + charge["O"] + charge["N"]
    after = 2 * (step["60"] + step["61"]) + 2 * co2 + water_after + 4 * sulfuric + 4 * nitric + 3 * nitrous
    assert after == pytest.approx(before, abs=1e-10)
    assert step["62"] == pytest.approx(step["55"] + step["61"] + step["67"], abs=1e-10)


@seeded
@given(experiments())
def test_calibrating_and_then_measuring_returns_the_standards_energy(sheet):
    equivalent = reduced(sheet)["energy_equivalent_J_per_K"]
    energy = float(sheet["compound"].pop("energy").split()[0])
    sheet["calorimeter"]["energy_equivalent"] = f"{equivalent} J/K"
    assert reduced({**sheet, "kind": "sample"})["massic_energy_J_per_g"] == pytest.approx(energy, rel=1e-11)


@pytest.mark.parametrize(
    ("formula", "energy", "combustion", "formation"),
    [("C7H6O2", -3225.73, -3226.97, -385.09), ("CH4N2O", -633.0, -631.76, -333.41)],
)
def test_enthalpies_against_a_hand_calculation(formula, energy, combustion, formation):
    """Δn is −1/2 for benzoic acid and +1/2 for urea; RT is 2.479 kJ/mol."""
    found = enthalpies(count_atoms(formula), energy, CONSTANTS["modern"])
    assert found == pytest.approx((combustion, formation), abs=0.01)


@pytest.mark.parametrize(
    ("formula", "kJ_per_mol"),
    [("C7H6O2", 3226), ("C16H34", 10678), ("C12H22O11", 5640), ("C5H6S", 3463), ("C7H5N3O6", 3410)],
)
def test_the_estimate_from_the_formula_is_within_five_per_cent(formula, kJ_per_mol):
    assert estimate_energy(count_atoms(formula)) == pytest.approx(-1000 * kJ_per_mol, rel=0.05)


def test_modern_atomic_weights_are_iupacs():
    for symbol, weight in CONSTANTS["modern"].atomic_weights.items():
        assert weight == pytest.approx(periodictable.elements.symbol(symbol).mass, abs=6e-4)


@pytest.mark.parametrize("name", [name for name, table in vars(tables).items() if isinstance(table, Table)])
def test_a_table_passes_through_its_points_and_never_overshoots(name):
    table = getattr(tables, name)
    for row, printed in table.rows.items():
        for index in range(len(printed) - 1):
            values = [table(row, x) / table.scale for x in np.linspace(*table.columns[index : index + 2], 9)]
            assert [values[0], values[-1]] == pytest.approx(printed[index : index + 2])
            assert [min(values), max(values)] == pytest.approx(sorted(printed[index : index + 2]))


def test_outside_a_table_it_is_named_and_far_outside_refused():
    assert any("table 2" in warning for warning in exp02({"bomb.pressure": "15 atm"})["warnings"])
    with pytest.raises(BombcalError, match=r"tables 7 and 8.*more water"):
        reduced(example("methylthiophene", {"bomb.water": "1 mL"}))


def test_a_dry_bomb_has_no_water_until_the_combustion_makes_it():
    step = exp02({"bomb.water": "0 mL", "fuse": "", "analysis.nitric_acid": "0 mol"})["steps"]
    assert step["32"]["value"] == step["81"]["value"] == 0
    assert step["40"]["value"] + step["67"]["value"] == pytest.approx(3 * 0.995517 / 122.1234)


@pytest.mark.parametrize("name", [name for name, table in vars(tables).items() if isinstance(table, Table)])
def test_the_tables_are_read_as_scipy_s_monotone_cubics_would(name):
    table = getattr(tables, name)
    scaled = np.log if table.logarithmic else np.asarray
    between = np.linspace(table.columns[0], table.columns[-1], 101)
    for row, printed in table.rows.items():
        expected = PchipInterpolator(scaled(table.columns), printed)(scaled(between)) * table.scale
        assert [table(row, column) for column in between] == pytest.approx(expected, rel=1e-10)
