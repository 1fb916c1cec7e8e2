"""A column's values in seconds, degrees Celsius or ohms."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bombcal.daemon.engine.curve import Floats
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.files.curve_columns import is_relative, temperature_unit, time_unit
from bombcal.daemon.files.table import Column

TimeUnit = Literal["s", "ms", "min", "h"]
TemperatureUnit = Literal["C", "K", "F", "ohm", "relative"]

_SECONDS = {
    "ms": (1e-3, "milliseconds"),
    "s": (1.0, "seconds"),
    "min": (60.0, "minutes"),
    "h": (3600.0, "hours"),
}
_SHORTEST_RUN_S = 100.0
# Where a calorimeter's water may start. Outside these, a number without a unit is ambiguous.
_USUAL_START = {"relative": (-6.0, 6.0), "C": (6.0, 50.0), "K": (273.0, 335.0)}
_POSSIBLE_START = {"C": (-40.0, 150.0), "K": (230.0, 425.0), "F": (-40.0, 300.0)}


@dataclass(frozen=True)
class Converted:
    values: Floats
    unit: str
    """As it is told to the user."""
    doubt: str | None = None


def seconds(column: Column, given: TimeUnit | None, source: str) -> Converted:
    _check_one_unit(column, source)
    if column.clock_fields:
        return _clock_seconds(column, given)
    values, known = column.values, column.known
    span = float(np.ptp(known))
    unit = given or time_unit(column)
    if known.min() > 1e9:
        scale = 1e-3 if known.min() > 1e12 else 1.0
        return Converted(
            np.round((values - known.min()) * scale, 6), "Unix time, counted from the first reading"
        )
    if unit is None and span < 0.5 and (known.min() > 20_000 or known.max() < 2):
        elapsed = np.round((values - known.min()) * 86400, 2)
        return Converted(elapsed, "a spreadsheet's days, counted from the first reading")
    doubt = None
    if unit is None:
        unit = "min" if span < _SHORTEST_RUN_S else "ms" if np.median(np.abs(np.diff(known))) >= 200 else "s"
        if unit != "s":
            doubt = (
                f"The times have no unit, and span {span:g}, so they were taken as {_SECONDS[unit][1]}. "
                "If they are not, give --time-unit, or --interval if they only count the readings."
            )
    scale, name = _SECONDS[unit]
    return Converted(values if scale == 1 else np.round(values * scale, 6), name, doubt)


def _clock_seconds(column: Column, given: TimeUnit | None) -> Converted:
    values, name = column.values.copy(), "clock times"
    known = np.isfinite(values)
    # Twelve hours serve for midnight, and for noon on a clock without AM and PM.
    period = 43200.0
    if column.clock_fields == 2:
        period = 3600.0 if values[known].max() >= 1440 else 720.0
        wraps = np.abs(np.diff(values[known])) > 0.9 * period
        span = np.ptp(np.unwrap(values[known], period=period) if wraps.any() else values[known])
        heading = column.heading.lower()
        says_hours = given == "h" if given else bool(re.search(r"h:m", heading))
        says_minutes = given is not None or bool(re.search(r"m(in)?:s", heading))
        name = "minutes:seconds"
        if says_hours or (not says_minutes and span < _SHORTEST_RUN_S):
            values, name, period = values * 60, "hours:minutes", 43200.0
        elif not wraps.any():
            period = np.inf
    if np.ptp(values[known]) > period / 2 and values[known].max() <= 2 * period:
        values[known] = np.unwrap(values[known], period=period)
    start = values[known].min()
    if 0 <= start <= 600:
        return Converted(values, name)
    return Converted(np.round(values - start, 6), f"{name}, counted from the first reading")


def temperatures(column: Column, given: TemperatureUnit | None, source: str) -> Converted:
    """The unit that comes back is "°C", "K", "°F", "ohms", or begins with "relative"."""
    _check_one_unit(column, source)
    values = column.values
    start = float(np.quantile(column.known, 0.1))
    unit = given or temperature_unit(column)
    if unit in ("ohm", "kohm"):
        return Converted(values * (1000 if unit == "kohm" else 1), "ohms")
    near_zero = _USUAL_START["relative"][0] < start < _USUAL_START["relative"][1]
    if unit in ("relative", "mK") or (given != "C" and near_zero) or (not given and is_relative(column)):
        scale, name = {"F": (5 / 9, "°F"), "mK": (1e-3, "mK")}.get(unit or "", (1.0, "K"))
        return Converted(values * scale, f"relative values in {name}")
    unit = unit or next((name for name, (low, high) in _USUAL_START.items() if low <= start <= high), None)
    if unit is None:
        raise BombcalError(
            f"{source}: {column} names no unit, and {start:g} is no usual starting temperature in °C or K. "
            "Say what it is with --temperature-unit C, K, F, ohm or relative."
        )
    low, high = _POSSIBLE_START[unit]
    name = "K" if unit == "K" else f"°{unit}"
    if not low <= start <= high:
        raise BombcalError(
            f"{source}: {column} starts near {start:g} {name}, which no calorimeter's water does. Give the "
            "right unit with --temperature-unit, or the decimal mark with --decimal."
        )
    if unit == "C":
        return Converted(values, name)
    return Converted(np.round(values - 273.15 if unit == "K" else (values - 32) * 5 / 9, 10), name)


def _check_one_unit(column: Column, source: str) -> None:
    if (
        len(
            {unit.lower().replace("deg", "").strip("° ")[:2].rstrip("e") for unit in column.cell_units} - {""}
        )
        > 1
    ):
        raise BombcalError(
            f"{source}: {column} mixes the units {' and '.join(sorted(column.cell_units))}. Use only one."
        )
