"""Excess properties and sound speeds of a binary mixture, after Canzonieri et al. (2021)."""

from dataclasses import dataclass

import numpy as np

from bombcal.daemon.engine.curve import Floats
from bombcal.daemon.engine.properties import redlich_kister
from bombcal.daemon.engine.properties.liquid import (
    SAME_TEMPERATURE_K,
    DensityTable,
    distinct_temperatures,
    state_at,
)
from bombcal.daemon.errors import BombcalError


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    per_SI_unit: float
    usual_terms: int


QUANTITIES = {
    "excess_volume": Quantity("excess volume", "mm³/mol", 1e9, 5),
    "sound_speed_deviation": Quantity("sound-speed deviation", "m/s", 1, 4),
    "excess_expansion": Quantity("excess expansion", "1/MK", 1e6, 4),
    "excess_compressibility": Quantity("excess compressibility", "1/TPa", 1e12, 4),
}
SOUND_MODELS = {"nomoto": "Nomoto", "van_dael": "Van Dael", "ernst": "Ernst"}


@dataclass(frozen=True)
class Mixture:
    """Each array has an entry for each of the table's, which is NaN where it cannot be had."""

    x1: Floats
    temperatures_K: Floats
    excess: dict[str, Floats]
    """In the units of QUANTITIES, as are the fits."""
    fits: dict[str, redlich_kister.RedlichKister]
    sound_speeds_m_per_s: dict[str, Floats]
    """The "measured" ones and those of SOUND_MODELS, or none."""

    def rows_at(self, temperature_K: float) -> np.ndarray:
        rows = np.flatnonzero(np.abs(self.temperatures_K - temperature_K) <= 5 * SAME_TEMPERATURE_K)
        return rows[np.argsort(self.x1[rows])]

    def sound_errors_at(self, temperature_K: float) -> dict[str, Floats]:
        """The size of each model's error in m/s, for the mixtures measured at a temperature, if any were."""
        if not self.sound_speeds_m_per_s:
            return {}
        rows = self.rows_at(temperature_K)
        rows = rows[np.isfinite(self.excess["sound_speed_deviation"][rows]) & (self.x1[rows] % 1 > 0)]
        speeds = self.sound_speeds_m_per_s
        return {
            model: np.abs(speeds[model] - speeds["measured"])[rows] for model in SOUND_MODELS if rows.size
        }


@dataclass(frozen=True)
class _Pure:
    """The two components at each entry's temperature, as arrays of 2 × entries in SI units."""

    fractions: Floats
    molar_masses: Floats
    densities: Floats
    expansions: Floats
    speeds: Floats

    @property
    def volumes(self) -> Floats:
        return self.molar_masses / self.densities

    def by_moles(self, values: Floats) -> Floats:
        return np.asarray((self.fractions * values).sum(axis=0))

    def by_volume(self, values: Floats) -> Floats:
        return self.by_moles(self.volumes * values) / self.by_moles(self.volumes)


def analyse(
    table: DensityTable,
    molar_masses_g_per_mol: tuple[float, float],
    heat_capacities_J_per_mol_K: tuple[float, float] | None = None,
    terms: int | None = None,
) -> Mixture:
    if table.x1 is None:
        raise BombcalError("the table has no mole fractions. Add a column headed x1.")
    x1, temperatures, densities = table.x1, table.temperatures_K, table.densities_kg_per_m3
    speeds = np.full_like(x1, np.nan) if table.sound_speeds_m_per_s is None else table.sound_speeds_m_per_s
    expansions = _expansions(table, x1)
    partners = np.array([_rows_of_pure(x1, temperatures, component) for component in (1, 2)])
    masses = np.array(molar_masses_g_per_mol)[:, None] / 1000
    pure = _Pure(np.array([x1, 1 - x1]), masses, densities[partners], expansions[partners], speeds[partners])

    excess = {
        "excess_volume": pure.by_moles(masses) / densities - pure.by_moles(pure.volumes),
        "sound_speed_deviation": speeds - pure.by_moles(pure.speeds),
        "excess_expansion": expansions - pure.by_volume(pure.expansions),
    }
    if heat_capacities_J_per_mol_K is not None:
        ideal = _ideal_compressibility(pure, np.array(heat_capacities_J_per_mol_K)[:, None], temperatures)
        excess["excess_compressibility"] = 1 / (densities * speeds**2) - ideal
    # An excess is zero for a pure component, whatever the last bits of the arithmetic say.
    mixed = (x1 > 0) & (x1 < 1)
    excess = {
        key: values * QUANTITIES[key].per_SI_unit * mixed + 0.0
        for key, values in excess.items()
        if key == "excess_volume" or np.isfinite(values[mixed]).any()
    }
    fits = {}
    for key, values in excess.items():
        known, quantity = np.isfinite(values), QUANTITIES[key]
        points = x1[known], temperatures[known], values[known]
        fits[key] = redlich_kister.fit(quantity.name, *points, terms or quantity.usual_terms)
    sound = {"measured": speeds, **_model_speeds(pure)} if "sound_speed_deviation" in excess else {}
    return Mixture(x1, temperatures, excess, fits, sound)


def _expansions(table: DensityTable, x1: Floats) -> Floats:
    expansions = np.full_like(x1, np.nan)
    for composition in np.unique(x1):
        rows = x1 == composition
        if np.ptp(table.temperatures_K[rows]) >= 1:
            expansions[rows] = [state_at(table, rows, each)[1] for each in table.temperatures_K[rows]]
    return expansions


def _rows_of_pure(x1: Floats, temperatures: Floats, component: int) -> np.ndarray:
    """For each entry, that of the pure component at the same temperature."""
    fraction = 1 if component == 1 else 0
    rows = np.flatnonzero(x1 == fraction)
    distances = np.abs(temperatures[:, None] - temperatures[rows])
    lacking = distances.min(axis=1, initial=np.inf) > SAME_TEMPERATURE_K + 1e-9
    if lacking.any():
        where = ", ".join(f"{each:g}" for each in distinct_temperatures(temperatures[lacking])[:12])
        raise BombcalError(
            f"pure component {component} (x1 = {fraction}) is missing at {where} K. An excess property needs "
            "both pure components at each temperature: add those rows."
        )
    return np.asarray(rows[distances.argmin(axis=1)])


def _ideal_compressibility(pure: _Pure, heat_capacities: Floats, temperatures: Floats) -> Floats:
    """Isentropic. It is the isothermal compressibility that adds by volume."""
    isentropic = 1 / (pure.densities * pure.speeds**2)
    isothermal = isentropic + temperatures * pure.volumes * pure.expansions**2 / heat_capacities
    thermal = temperatures * pure.by_moles(pure.volumes) * pure.by_volume(pure.expansions) ** 2
    return pure.by_volume(isothermal) - thermal / pure.by_moles(heat_capacities)


def _model_speeds(pure: _Pure) -> dict[str, Floats]:
    slowness = pure.by_moles(1 / (pure.molar_masses * pure.speeds**2))
    return {
        "nomoto": pure.by_volume(np.cbrt(pure.speeds)) ** 3,
        "van_dael": 1 / np.sqrt(pure.by_moles(pure.molar_masses) * slowness),
        "ernst": 1 / pure.by_volume(1 / pure.speeds),
    }
