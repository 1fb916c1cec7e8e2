"""Resistance to temperature and back, from the numbers on a probe's certificate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from bombcal.daemon.engine.constants import ZERO_CELSIUS_K
from bombcal.daemon.errors import BombcalError

# The ITS-90 reference function: Preston-Thomas (1990), Metrologia 27, 3, table 4.
_ITS90_BELOW_WATER = (
    -2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
    0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134,
)  # fmt: skip
_ITS90_ABOVE_WATER = (
    2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444,
    0.00511868, 0.00187982, -0.00204472, -0.00046122, 0.00045724,
)  # fmt: skip


class Equation:
    """Both directions of one certificate, refused outside the span where its equation is defined."""

    name: ClassVar[str]

    @property
    def span_C(self) -> tuple[float, float]:
        raise NotImplementedError

    def to_celsius(self, ohms: float) -> float:
        celsius = _attempt(self._celsius, ohms) if ohms > 0 else math.nan
        self._check(celsius, f"{ohms:g} ohm")
        return celsius

    def to_ohms(self, celsius: float) -> float:
        self._check(celsius, f"{celsius:g} °C")
        ohms = _attempt(self._ohms, celsius)
        if not 1e-3 < ohms < 1e9:
            raise BombcalError(
                f"The probe's {self.name} equation has no resistance for {celsius:g} °C. "
                "Check [probe] against the certificate."
            )
        return ohms

    def _check(self, celsius: float, asked: str) -> None:
        low, high = self.span_C
        if not low - 1e-3 <= celsius <= high + 1e-3:
            raise BombcalError(
                f"{asked} is outside the probe's {self.name} equation, which covers {low:g} to {high:g} °C. "
                "Check the probe's leads, and [probe] against the certificate."
            )

    def _celsius(self, ohms: float) -> float:
        raise NotImplementedError

    def _ohms(self, celsius: float) -> float:
        raise NotImplementedError


@dataclass(frozen=True)
class Callendar(Equation):
    """With the IPTS-68 term above 0 °C and van Dusen's β below: García García (1986), appendix A."""

    name = "Callendar"
    r0: float
    alpha: float
    delta: float
    beta: float | None = None

    @property
    def span_C(self) -> tuple[float, float]:
        return (0.0 if self.beta is None else -183.0, 630.74)

    def _celsius(self, ohms: float) -> float:
        platinum = (ohms / self.r0 - 1) / self.alpha
        return _ipts68(_solve(self._platinum_temperature, platinum, guess=platinum))

    def _ohms(self, celsius: float) -> float:
        uncorrected = _solve(_ipts68, celsius, guess=celsius)
        return self.r0 * (1 + self.alpha * self._platinum_temperature(uncorrected))

    def _platinum_temperature(self, t: float) -> float:
        x = t / 100
        van_dusen = (self.beta or 0.0) * (x - 1) * x**3 if t < 0 else 0.0
        return t - self.delta * (x - 1) * x - van_dusen


@dataclass(frozen=True)
class Polynomial(Equation):
    """θ = A1 + A2 R + A3 R² + A4 R³ + A5 R⁴, as the thesis's program ESESCO takes it."""

    name = "polynomial"
    coefficients: tuple[float, ...]

    @property
    def span_C(self) -> tuple[float, float]:
        return (-200.0, 850.0)

    def _celsius(self, ohms: float) -> float:
        return _horner(self.coefficients, ohms)

    def _ohms(self, celsius: float) -> float:
        constant, slope, *_ = self.coefficients
        return _solve(self._celsius, celsius, guess=(celsius - constant) / slope)


@dataclass(frozen=True)
class Its90(Equation):
    """`a`, `b` and `c` serve every sub-range from mercury upwards; `below` is (a, b) from argon to water."""

    name = "ITS-90"
    r_tpw: float
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    below: tuple[float, float] | None = None

    @property
    def span_C(self) -> tuple[float, float]:
        return (-38.8344 if self.below is None else -189.3442, 660.323)

    def _celsius(self, ohms: float) -> float:
        reference = self._without_deviation(ohms / self.r_tpw)
        return _solve(its90_reference_ratio, reference, guess=(reference - 1) / 0.00398)

    def _ohms(self, celsius: float) -> float:
        reference = its90_reference_ratio(celsius)
        return self.r_tpw * _solve(self._without_deviation, reference, guess=reference)

    def _without_deviation(self, w: float) -> float:
        if w < 1 and self.below is not None:
            return w - (w - 1) * (self.below[0] + self.below[1] * math.log(w))
        return w - _horner((0.0, self.a, self.b, self.c), w - 1)


@dataclass(frozen=True)
class Iec60751(Equation):
    """The defaults are the standard's; a certificate may give the probe's own."""

    name = "IEC 60751"
    r0: float
    a: float = 3.9083e-3
    b: float = -5.775e-7
    c: float = -4.183e-12

    @property
    def span_C(self) -> tuple[float, float]:
        return (-200.0, 850.0)

    def _celsius(self, ohms: float) -> float:
        return _solve(self._ohms, ohms, guess=(ohms / self.r0 - 1) / self.a)

    def _ohms(self, celsius: float) -> float:
        below_zero = self.c * (celsius - 100) * celsius**3 if celsius < 0 else 0.0
        return self.r0 * (_horner((1.0, self.a, self.b), celsius) + below_zero)


@dataclass(frozen=True)
class SteinhartHart(Equation):
    """1/T = a + b ln R + c (ln R)³, with T in K and R in ohms."""

    name = "Steinhart-Hart"
    a: float
    b: float
    c: float

    @property
    def span_C(self) -> tuple[float, float]:
        return (-80.0, 250.0)

    def _celsius(self, ohms: float) -> float:
        return 1 / self._per_kilokelvin(math.log(ohms)) * 1000 - ZERO_CELSIUS_K

    def _ohms(self, celsius: float) -> float:
        return math.exp(_solve(self._per_kilokelvin, 1000 / (celsius + ZERO_CELSIUS_K), guess=8.0))

    def _per_kilokelvin(self, log_ohms: float) -> float:
        return 1000 * _horner((self.a, self.b, 0.0, self.c), log_ohms)


def its90_reference_ratio(celsius: float) -> float:
    """Wr(T90), from 13.8033 K to 961.78 °C."""
    kelvin = celsius + ZERO_CELSIUS_K
    if kelvin < 273.16:
        return math.exp(_horner(_ITS90_BELOW_WATER, (math.log(kelvin / 273.16) + 1.5) / 1.5))
    return _horner(_ITS90_ABOVE_WATER, (kelvin - 754.15) / 481)


def _ipts68(t: float) -> float:
    if t <= 0:
        return t
    return t + 0.045 * (t / 100) * (t / 100 - 1) * (t / 419.58 - 1) * (t / 630.74 - 1)


def _horner(coefficients: Sequence[float], x: float) -> float:
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def _solve(function: Callable[[float], float], target: float, guess: float) -> float:
    """Newton's method. These functions are all nearly straight, so it takes three or four steps."""
    x, step = guess, math.inf
    for _ in range(30):
        value, nudge = function(x), 1e-5 * max(1.0, abs(x))
        step = (value - target) * nudge / (function(x + nudge) - value)
        x -= step
        if abs(step) < 1e-5 * nudge:
            return x
    # The two halves of the ITS-90 reference function miss each other by about a microkelvin.
    return x if abs(step) < 1e-5 else math.nan


def _attempt(function: Callable[[float], float], argument: float) -> float:
    try:
        return function(argument)
    except (ArithmeticError, ValueError):
        return math.nan
