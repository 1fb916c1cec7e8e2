"""How well the exponential fit knows the rise, by cause."""

import math
from dataclasses import dataclass

import numpy as np

from bombcal.daemon.engine.curve import Floats
from bombcal.daemon.engine.rise.drift import NewtonFit
from bombcal.daemon.engine.rise.periods import Periods
from bombcal.daemon.engine.rise.readings import gaps, usual_steps

_BLOCKS = 12
_SETTLED_SHARE = 2e-4
_FEWEST_SETTLED_READINGS = 5


@dataclass(frozen=True)
class Hole:
    """A stretch with no sound reading: a gap, or where a wild value was left out."""

    start_s: float
    end_s: float
    uncertainty_K: float
    steep: bool


@dataclass(frozen=True)
class Budget:
    """Standard uncertainties of the rise."""

    scatter_K: float
    tail_K: float
    sampling_K: float
    holes: tuple[Hole, ...]
    settled: bool
    cooling_constant_per_s: float
    """The standard uncertainty of k."""
    degrees_of_freedom: int

    @property
    def total_K(self) -> float:
        holes = (hole.uncertainty_K for hole in self.holes)
        return math.hypot(self.scatter_K, self.tail_K, self.sampling_K, *holes)

    @property
    def coverage_factor(self) -> float:
        """For 95 %."""
        from scipy.special import stdtrit

        return float(stdtrit(self.degrees_of_freedom, 0.975))


def assess(periods: Periods, fit: NewtonFit) -> Budget:
    final_times = periods.readings.times_s[periods.final]
    noise, freedom = _effective_noise(fit.residuals_K, periods.readings.resolution_K)
    scatter = math.hypot(noise * np.linalg.norm(fit.rise_weights), _rounding(periods))
    tail = periods.tail.bias_K(final_times, fit.rise_weights[-len(final_times) :])
    white_scatter = periods.readings.noise_K * float(np.linalg.norm(fit.rise_weights))
    return Budget(
        scatter_K=scatter,
        tail_K=tail,
        sampling_K=_sampling(periods, fit),
        holes=_holes(periods, fit),
        settled=len(final_times) >= _FEWEST_SETTLED_READINGS
        and tail <= max(_SETTLED_SHARE * fit.rise_K, min(white_scatter, 10 * _SETTLED_SHARE * fit.rise_K)),
        cooling_constant_per_s=noise * float(np.linalg.norm(fit.cooling_weights)),
        degrees_of_freedom=freedom,
    )


def _effective_noise(residuals: Floats, resolution_K: float) -> tuple[float, int]:
    """With its degrees of freedom. Residuals that wander average out no faster than the means of blocks."""
    freedom = max(len(residuals) - 4, 1)
    variance = float(residuals @ residuals) / freedom
    if len(residuals) >= 2 * _BLOCKS:
        blocks = np.array_split(residuals, _BLOCKS)
        between_blocks = sum(len(block) * float(block.mean()) ** 2 for block in blocks) / (_BLOCKS - 4)
        if between_blocks > 2.5 * variance:
            variance, freedom = between_blocks, _BLOCKS - 4
    return math.sqrt(max(variance, resolution_K**2 / 12)), freedom


def _rounding(periods: Periods) -> float:
    """A period that stays on one or two digits does not average its rounding away."""
    resolution = periods.readings.resolution_K
    spans = (np.ptp(periods.readings.temperatures_C[period]) for period in (periods.initial, periods.final))
    return resolution * math.sqrt(sum(span < 1.5 * resolution for span in spans) / 12)


def _sampling(periods: Periods, fit: NewtonFit) -> float:
    """The readings do not show just where between two of them the rise began."""
    times, temperatures = periods.readings.times_s, periods.readings.temperatures_C
    steps = slice(periods.main.start, periods.final.start)
    boxes = np.abs(np.diff(temperatures)) * np.minimum(np.diff(times), usual_steps(times))
    return abs(fit.cooling_constant_per_s) * float(boxes[steps].max()) / 24


def _holes(periods: Periods, fit: NewtonFit) -> tuple[Hole, ...]:
    """Across a hole in the main period, the curve may pass anywhere in the box between its ends."""
    times, temperatures = periods.readings.times_s, periods.readings.temperatures_C
    usual = usual_steps(times)
    holes = []
    for before in gaps(times):
        if before < periods.initial.start:
            continue
        length = times[before + 1] - times[before]
        box = abs(temperatures[before + 1] - temperatures[before]) * length
        # The neighbours pin down most of a short hole, and Newton's law all of one in a drift period.
        unknown = (1 - usual[before] / length) ** 2 * (periods.main.start <= before < periods.final.start)
        uncertainty = abs(fit.cooling_constant_per_s) * box * unknown / math.sqrt(12)
        steep = periods.combustion.onset <= before < periods.combustion.levelled
        holes.append(Hole(float(times[before]), float(times[before + 1]), float(uncertainty), bool(steep)))
    return tuple(holes)
