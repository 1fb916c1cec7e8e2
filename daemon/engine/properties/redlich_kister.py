"""Y = x (1 − x) Σi Σj Aij (2x − 1)^(i−1) ((T − T0)/10 K)^(j−1), as in Canzonieri et al. (2021)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyvander2d

from bombcal.daemon.engine.curve import Floats
from bombcal.daemon.engine.properties.liquid import distinct_temperatures
from bombcal.daemon.errors import BombcalError

_TEMPERATURE_TERMS = 3


@dataclass(frozen=True)
class RedlichKister:
    reference_temperature_K: float
    coefficients: Floats
    """Aij at [i − 1, j − 1], as are the standard errors."""
    standard_errors: Floats
    standard_deviation: float

    def at(self, x1: Floats, temperature_K: float) -> Floats:
        warming = np.full_like(x1, temperature_K - self.reference_temperature_K)
        return _terms(x1, warming, self.coefficients.shape) @ self.coefficients.ravel()


def fit(name: str, x1: Floats, temperatures_K: Floats, values: Floats, terms: int) -> RedlichKister:
    """T0 is the lowest temperature. The pure components, zero by definition, do not count as points."""
    mixed = (x1 > 0) & (x1 < 1)
    shape = (terms, min(len(distinct_temperatures(temperatures_K[mixed])), _TEMPERATURE_TERMS))
    compositions = len(np.unique(x1[mixed]))
    design = _terms(x1, temperatures_K - temperatures_K.min(), shape) if compositions >= terms else None
    if design is None or mixed.sum() <= design.shape[1] or np.linalg.matrix_rank(design) < design.shape[1]:
        fewer = min(terms, compositions) - 1
        raise BombcalError(
            f"too few points to fit the {name} with {terms} terms in composition: {mixed.sum()} measurements "
            f"of {compositions} mixtures. Add more{f', or give --terms {fewer}' if fewer > 0 else ''}."
        )
    weights = np.linalg.pinv(design)
    coefficients = weights @ values
    residuals = values - design @ coefficients
    deviation = float(np.sqrt(residuals @ residuals / (mixed.sum() - len(coefficients))))
    errors = deviation * np.linalg.norm(weights, axis=1)
    return RedlichKister(
        float(temperatures_K.min()), coefficients.reshape(shape), errors.reshape(shape), deviation
    )


def _terms(x1: Floats, warming_K: Floats, shape: tuple[int, ...]) -> Floats:
    powers = polyvander2d(2 * x1 - 1, warming_K / 10, [shape[0] - 1, shape[1] - 1])
    return np.asarray((x1 * (1 - x1))[:, None] * powers)
