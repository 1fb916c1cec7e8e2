"""A temperature-time curve, and the corrected rise that is read from one."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Method = Literal["exponential", "regnault-pfaundler", "dickinson", "dickinson-60"]


@dataclass(frozen=True)
class Curve:
    """Readings in order of time. Steps may be uneven, and a missed reading is simply absent."""

    times_s: Floats
    temperatures_C: Floats
    relative: bool = False
    """The temperatures are differences from an unknown zero."""


@dataclass(frozen=True)
class RiseOptions:
    """A time that is not given is found from the curve."""

    method: Method = "exponential"
    ignition_s: float | None = None
    main_end_s: float | None = None


@dataclass(frozen=True)
class Rise:
    """Steps 78 to 80."""

    method: str
    initial_C: float
    final_C: float
    correction_K: float
    ignition_s: float | None = None
    main_end_s: float | None = None
    uncertainty_K: float | None = None
    """Standard uncertainty."""
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    """Further result fields that describe the fit."""

    @property
    def rise_K(self) -> float:
        return self.final_C - self.initial_C - self.correction_K

    def as_result(self) -> dict[str, Any]:
        fields = {
            "method": self.method,
            "rise_K": self.rise_K,
            "rise_uncertainty_K": self.uncertainty_K,
            "correction_K": self.correction_K,
            "initial_C": self.initial_C,
            "final_C": self.final_C,
            "ignition_s": self.ignition_s,
            "main_end_s": self.main_end_s,
            **self.details,
            "warnings": list(self.warnings),
        }
        return {name: value for name, value in fields.items() if value is not None}
