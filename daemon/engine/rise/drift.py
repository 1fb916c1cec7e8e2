"""Newton's law of cooling, dθ/dt = k (θ∞ − θ), fitted to the two drift periods."""

from dataclasses import dataclass

import numpy as np

from bombcal.daemon.engine.curve import Floats
from bombcal.daemon.engine.rise.readings import Readings


@dataclass(frozen=True)
class Line:
    time_s: float
    temperature_C: float
    slope_K_per_s: float

    @classmethod
    def through(cls, times_s: Floats, temperatures_C: Floats) -> "Line":
        """By least squares, held by its centre."""
        centred = times_s - times_s.mean()
        slope = centred @ (temperatures_C - temperatures_C.mean()) / (centred @ centred)
        return cls(float(times_s.mean()), float(temperatures_C.mean()), float(slope))

    def at(self, times_s: Floats | float) -> Floats:
        return np.asarray(self.temperature_C + self.slope_K_per_s * (times_s - self.time_s))


def off_line(times_s: Floats, values: Floats) -> Floats:
    return values - Line.through(times_s, values).at(times_s)


def running_area(readings: Readings, onset: int) -> Floats:
    """∫(θ − θ at the onset) dt up to each reading: trapezoids, with a cubic's bulge added after the onset."""
    excess = readings.temperatures_C - readings.temperatures_C[onset]
    steps = np.diff(readings.times_s)
    areas = steps * (excess[:-1] + excess[1:]) / 2
    # The slopes start afresh at the onset, where the curve may have a corner.
    slopes = np.gradient(excess[onset:], readings.times_s[onset:], edge_order=2)
    chords = np.diff(excess[onset:]) / steps[onset:]
    # Held to three times the chord's slope, a cubic does not overshoot (Fritsch and Carlson, 1980).
    least, most = np.minimum(3 * chords, 0), np.maximum(3 * chords, 0)
    bulge = np.clip(slopes[:-1], least, most) - np.clip(slopes[1:], least, most)
    areas[onset:] += steps[onset:] ** 2 * bulge / 12
    return np.concatenate([[0.0], np.cumsum(areas)])


@dataclass(frozen=True)
class NewtonFit:
    """θ = c + g t − k ∫(θ − θ0) dt, plus the rise in the final period. It is linear in all four."""

    rise_K: float
    cooling_constant_per_s: float
    rate_K_per_s: float
    """g, the drift at θ0, the temperature of the reading at the onset."""
    fitted_C: Floats
    """At every reading, though it means nothing within the main period."""
    residuals_K: Floats
    """Of the initial and then the final period, as are the weights."""
    rise_weights: Floats
    """How far the rise moves when each reading does."""
    cooling_weights: Floats


def fit_newton(readings: Readings, area: Floats, initial: slice, final: slice) -> NewtonFit:
    times, temperatures = readings.times_s, readings.temperatures_C
    after = np.arange(len(times)) >= final.start
    origin = initial.stop - 1
    terms = np.column_stack([np.ones_like(times), times - times[origin], area[origin] - area, after])
    used = np.r_[initial, final]
    scales = np.maximum(np.abs(terms[used]).max(axis=0), 1e-12)
    weights = np.linalg.pinv(terms[used] / scales) / scales[:, None]
    coefficients = weights @ (temperatures[used] - temperatures[origin])
    fitted = terms @ coefficients + temperatures[origin]
    _, rate, cooling_constant, rise = map(float, coefficients)
    residuals = (temperatures - fitted)[used]
    return NewtonFit(rise, cooling_constant, rate, fitted, residuals, weights[3], weights[2])
