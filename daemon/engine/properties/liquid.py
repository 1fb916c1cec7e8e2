"""Density, expansion and (∂u/∂p)T of a liquid, from densities at a few temperatures."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from bombcal.daemon.engine.curve import Floats
from bombcal.daemon.errors import BombcalError

SAME_TEMPERATURE_K = 0.02
_PASCALS_PER_ATM = 101_325
# Over more than this, a quadratic no longer follows a liquid's density.
_REACH_K = 40.0


@dataclass(frozen=True)
class DensityTable:
    """One entry for each measurement."""

    temperatures_K: Floats
    densities_kg_per_m3: Floats
    x1: Floats | None = None
    """Mole fractions of component 1, if the table is of a binary mixture."""
    sound_speeds_m_per_s: Floats | None = None
    """NaN where there is none."""


@dataclass(frozen=True)
class LiquidProperties:
    temperature_K: float
    x1: float | None
    density_g_per_mL: float
    expansion_per_K: float
    du_dp_J_per_g_atm: float
    sound_speed_m_per_s: float | None
    isentropic_compressibility_per_Pa: float | None


def liquid_at(table: DensityTable, temperature_K: float, x1: float | None = None) -> LiquidProperties:
    """Quadratic in temperature at each composition, and a cubic through the nearest compositions."""
    fractions = np.zeros_like(table.temperatures_K) if table.x1 is None else table.x1
    compositions = _compositions_around(table, x1)
    states = np.array([state_at(table, fractions == each, temperature_K) for each in compositions])
    density, expansion, speed = (_between(compositions, column, x1 or 0.0) for column in states.T)
    has_speed = not np.isnan(speed)
    return LiquidProperties(
        temperature_K=temperature_K,
        x1=x1,
        density_g_per_mL=_rounded(density / 1000),
        expansion_per_K=expansion,
        # Step 68: (∂u/∂p)T = −T (∂v/∂T)p − p (∂v/∂p)T, whose second term is negligible at 1 atm.
        du_dp_J_per_g_atm=_rounded(-temperature_K * expansion / density * _PASCALS_PER_ATM / 1000),
        sound_speed_m_per_s=speed if has_speed else None,
        isentropic_compressibility_per_Pa=1 / (density * speed**2) if has_speed else None,
    )


def state_at(table: DensityTable, rows: np.ndarray, temperature_K: float) -> tuple[float, float, float]:
    """Density, expansion coefficient and sound speed (or NaN), from the rows of one composition."""
    temperatures = table.temperatures_K[rows]
    which = "" if table.x1 is None else f" for x1 = {table.x1[rows][0]:g}"
    if np.ptp(temperatures) < 1:
        raise BombcalError(
            f"the table has a density at only one temperature{which}, and the expansion needs at least two, "
            "1 K or more apart. Add more."
        )
    if not _covers(temperatures, temperature_K):
        raise BombcalError(
            f"{temperature_K:g} K is outside the table, which runs from {temperatures.min():g} K to "
            f"{temperatures.max():g} K{which}. Choose a temperature within it, or add densities."
        )
    density = _curve_through(temperatures, table.densities_kg_per_m3[rows], temperature_K)
    return density(0), -density.deriv()(0) / density(0), _sound_speed(table, rows, temperature_K)


def _sound_speed(table: DensityTable, rows: np.ndarray, temperature_K: float) -> float:
    """No slope is needed of it, so the measured values stand, with straight lines between them."""
    if table.sound_speeds_m_per_s is None:
        return np.nan
    heard = np.flatnonzero(rows & np.isfinite(table.sound_speeds_m_per_s))
    heard = heard[np.argsort(table.temperatures_K[heard])]
    if not _covers(table.temperatures_K[heard], temperature_K):
        return np.nan
    return float(np.interp(temperature_K, table.temperatures_K[heard], table.sound_speeds_m_per_s[heard]))


def _covers(temperatures: Floats, temperature_K: float) -> bool:
    lowest, highest = temperatures.min(initial=np.inf), temperatures.max(initial=-np.inf)
    return bool(lowest - SAME_TEMPERATURE_K <= temperature_K <= highest + SAME_TEMPERATURE_K)


def distinct_temperatures(temperatures_K: Floats) -> Floats:
    ordered = np.unique(temperatures_K)
    return ordered[np.diff(ordered, prepend=-np.inf) > 5 * SAME_TEMPERATURE_K]


def _curve_through(temperatures: Floats, values: Floats, temperature_K: float) -> Polynomial:
    """In T − temperature_K."""
    offsets = temperatures - temperature_K
    fourth_nearest = np.sort(np.abs(distinct_temperatures(offsets)))[:4].max()
    near = np.abs(offsets) <= max(_REACH_K, fourth_nearest) + SAME_TEMPERATURE_K
    degree = min(len(distinct_temperatures(offsets[near])) - 1, 2)
    return Polynomial(np.polynomial.polynomial.polyfit(offsets[near], values[near], degree))


def _compositions_around(table: DensityTable, x1: float | None) -> Floats:
    """The table's own composition if it has that one, or else up to two on either side."""
    if table.x1 is None:
        if x1 is not None:
            raise BombcalError("x1 is given, but the table has no column of mole fractions. Leave x1 out.")
        return np.zeros(1)
    compositions = np.unique(table.x1)
    span = f"x1 = {compositions[0]:g} to {compositions[-1]:g}"
    if x1 is None:
        if len(compositions) == 1:
            return compositions
        raise BombcalError(
            f"the table is of a mixture, from {span}. Give the mole fraction of component 1: --x1 on the "
            "command line, or x1 in a sheet."
        )
    if not compositions[0] <= x1 <= compositions[-1]:
        raise BombcalError(f"x1 = {x1:g} is outside the table, which runs from {span}. Choose one within it.")
    above = int(np.searchsorted(compositions, x1))
    return compositions[[above]] if compositions[above] == x1 else compositions[max(above - 2, 0) : above + 2]


def _between(compositions: Floats, values: Floats, x1: float) -> float:
    if len(values) == 1 or np.isnan(values).any():
        return float(values.mean())
    return float(Polynomial.fit(compositions, values, len(values) - 1)(x1))


def _rounded(value: float) -> float:
    """To seven digits, so that the printed number is the one that was used."""
    return float(f"{value:.7g}")
