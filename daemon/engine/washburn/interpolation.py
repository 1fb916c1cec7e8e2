"""Reading between the lines of a printed table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bombcal.daemon.engine.washburn.steps import Steps
from bombcal.daemon.errors import BombcalError


@dataclass(frozen=True)
class ByTemperature:
    """A quantity printed for 20, 25 and 30 °C."""

    printed: tuple[float, float, float]
    scale: float = 1.0

    def __call__(self, temperature_C: float) -> float:
        return float(np.interp(temperature_C, (20, 25, 30), self.printed)) * self.scale


@dataclass(frozen=True)
class Range:
    """Beyond what is `printed` a value earns a warning, and beyond what is `usable` a refusal."""

    title: str
    variable: str
    printed: tuple[float, float]
    usable: tuple[float, float]
    remedy: str

    def check(self, value: float, steps: Steps) -> None:
        low, high = self.printed
        if low - 1e-9 <= value <= high + 1e-9:
            return
        fact = f"{self.variable} is {value:.3g}, outside the {low:g} to {high:g} of the method's {self.title}"
        if not self.usable[0] <= value <= self.usable[1]:
            raise BombcalError(f"{fact}, and too far outside to extrapolate. {self.remedy}")
        steps.warn(self.title + self.variable, f"{fact[0].upper()}{fact[1:]}; the value was extrapolated.")


@dataclass(frozen=True)
class Table:
    """Monotone cubics along each row (Fritsch and Butland, 1984), and straight lines between rows.

    Neither overshoots. Past an edge the table goes on straight; a `Range` says how far that may be trusted.
    """

    columns: Sequence[float]
    rows: Mapping[float, Sequence[float]]
    scale: float = 1.0
    logarithmic: bool = False

    def __call__(self, row: float, column: float) -> float:
        cubics, slopes = self._cubics
        x = math.log(column) if self.logarithmic else column
        inside = min(max(x, cubics.x[0]), cubics.x[-1])
        values = cubics(inside) if x == inside else cubics(inside) + slopes(inside) * (x - inside)
        keys = list(self.rows)
        if len(keys) == 1:
            return float(values[0]) * self.scale
        below = min(max(sum(key <= row for key in keys) - 1, 0), len(keys) - 2)
        fraction = (row - keys[below]) / (keys[below + 1] - keys[below])
        return float(values[below] + fraction * (values[below + 1] - values[below])) * self.scale

    @cached_property
    def _cubics(self) -> tuple[Any, Any]:
        from scipy.interpolate import PchipInterpolator

        columns = np.log(self.columns) if self.logarithmic else self.columns
        cubics = PchipInterpolator(columns, list(self.rows.values()), axis=1)
        return cubics, cubics.derivative()
