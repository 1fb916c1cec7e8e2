"""Steps 1 to 36: the charge, and the bomb before the combustion."""

from dataclasses import dataclass

from bombcal.daemon.engine.constants import ELEMENTS, GAS_CONSTANT_L_ATM, ZERO_CELSIUS_K
from bombcal.daemon.engine.reaction import products
from bombcal.daemon.engine.washburn import tables
from bombcal.daemon.engine.washburn.experiment import Experiment, Substance
from bombcal.daemon.engine.washburn.steps import Steps
from bombcal.daemon.errors import BombcalError

# With less oxygen than this multiple of what the charge takes, it will not burn completely.
_LEAST_OXYGEN_RATIO = 1.5


@dataclass(frozen=True)
class InitialState:
    """Amounts in mol. Nitrogen counts as oxygen."""

    charge: dict[str, float]
    water_g: float
    water: float
    vapour: float
    liquid: float
    gas: float
    oxygen_dissolved: float
    oxygen: float


def initial_state(run: Experiment, step: Steps) -> InitialState:
    theta = run.reference_C
    charge, charge_L = _charge(run, step)

    bomb_L = step(26, "volume of the bomb", "L", run.bomb_volume_L)
    water_L = step(27, "volume of water put in", "L", run.water_L)
    pressure = step(28, "initial pressure", "atm", run.pressure_atm)
    water_g = step(29, "mass of water put in", "g", 1000 * water_L * tables.WATER_DENSITY(theta))
    water = step(30, "water put in", "mol", water_g / tables.WATER)
    gas_L = step(31, "initial volume of gas", "L", bomb_L - water_L - charge_L)
    if gas_L <= 0:
        raise BombcalError(
            f"{1000 * water_L:g} mL of water and {1000 * charge_L:.3g} mL of charge are more than the bomb "
            f"holds ({1000 * bomb_L:g} mL). Check bomb.water, bomb.volume and the masses, with their units."
        )

    saturated = (tables.VAPOUR_C0(theta) + tables.VAPOUR_ALPHA_O2(theta) * pressure) * gas_L / tables.WATER
    vapour = step(32, "initial water vapour", "mol", min(saturated, water))
    liquid = step(33, "initial liquid water", "mol", water - vapour)
    ideal = pressure * gas_L / (GAS_CONSTANT_L_ATM * (theta + ZERO_CELSIUS_K))
    gas = step(34, "initial gas", "mol", ideal / (1 - tables.oxygen_imperfection(theta) * pressure))
    solubility = tables.OXYGEN_IN_WATER(theta, pressure)
    dry_pressure = pressure - tables.VAPOUR_PRESSURE(theta)
    dissolved = step(35, "initial O2 + N2 dissolved", "mol", 0.01807 * solubility * liquid * dry_pressure)
    oxygen = step(36, "initial O2 + N2 in all", "mol", gas - vapour + dissolved)

    _check_oxygen(oxygen, -products(charge)["O2"])
    tables.INITIAL_PRESSURE.check(pressure, step)
    return InitialState(charge, water_g, water, vapour, liquid, gas, dissolved, oxygen)


def _charge(run: Experiment, step: Steps) -> tuple[dict[str, float], float]:
    """Steps 1 to 25: the atoms of the whole charge, in mol, and its volume."""
    volume_L = _substance(1, "", "compound", run.compound, step) + _substance(13, "", "fuse", run.fuse, step)
    for suffix, role, auxiliary in numbered_auxiliaries(run):
        volume_L += _substance(7, suffix, role, auxiliary, step)

    charge = {symbol: run.atoms_mol(symbol) for symbol in ELEMENTS}
    step(19, "carbon in the charge, a", "mol", charge["C"])
    step(20, "hydrogen in the charge, b", "mol", charge["H"])
    step(21, "oxygen in the charge, c", "mol", charge["O"])
    step(22, "sulfur in the charge, d", "mol", charge["S"])
    step("22a", "nitrogen in the charge, e", "mol", charge["N"])
    mass = step(23, "mass of the charge", "g", sum(part.mass_g for part in run.substances))
    molar_mass = step(24, "molar mass of the charge", "g/mol", run.constants.molar_mass(charge))
    step(25, "amount of the charge (1 by definition)", "mol", mass / molar_mass)
    return charge, volume_L


def numbered_auxiliaries(run: Experiment) -> list[tuple[str, str, Substance | None]]:
    """The method has one auxiliary, in steps 7 to 12. A second has steps 7.2 to 12.2, and so on."""
    first = run.auxiliaries[0] if run.auxiliaries else None
    further = [(f".{n}", f"auxiliary {n}", part) for n, part in enumerate(run.auxiliaries[1:], start=2)]
    return [("", "auxiliary", first), *further]


def _substance(first: int, suffix: str, role: str, part: Substance | None, step: Steps) -> float:
    volume_L = part.mass_g / (1000 * part.density_g_per_mL) if part else 0.0
    step(f"{first}{suffix}", f"{role}: formula", "", part.formula if part else "none")
    step(f"{first + 1}{suffix}", f"{role}: mass", "g", part.mass_g if part else 0.0)
    step(f"{first + 2}{suffix}", f"{role}: molar mass", "g/mol", part.molar_mass if part else 0.0)
    step(f"{first + 3}{suffix}", f"{role}: amount", "mol", part.amount_mol if part else 0.0)
    step(f"{first + 4}{suffix}", f"{role}: density", "g/mL", part.density_g_per_mL if part else 0.0)
    return step(f"{first + 5}{suffix}", f"{role}: volume", "L", volume_L)


def _check_oxygen(present: float, needed: float) -> None:
    if present < _LEAST_OXYGEN_RATIO * max(needed, 0.0):
        raise BombcalError(
            f"too little oxygen: the charge takes {needed:.3g} mol and the bomb holds {present:.3g} mol, "
            f"but complete combustion needs at least {_LEAST_OXYGEN_RATIO:g} times what is taken. "
            f"Check the masses, bomb.pressure and bomb.volume."
        )
