"""A recorded curve, played so that it waits for the ignition relay."""

import bisect
import math
import statistics
from collections.abc import Sequence
from itertools import pairwise

from bombcal.simulators.thermal import COOLING_PER_S, NOISE_K, Calorimeter


class _Period:
    """Consecutive readings, continued at either end along the drift of `steady`."""

    def __init__(self, times: Sequence[float], values: Sequence[float], steady: slice, step: float) -> None:
        self._times, self._values, self._step = times, values, step
        enough = len(times[steady]) > 1
        self._slope = statistics.linear_regression(times[steady], values[steady]).slope if enough else 0.0

    def covers(self, time: float) -> bool:
        return self._times[0] - self._step / 2 <= time <= self._times[-1] + self._step / 2

    def at(self, time: float) -> float:
        """The nearest reading, since a request comes a little after the moment that it is meant for."""
        after = bisect.bisect(self._times, time)
        neighbours = (max(after - 1, 0), min(after, len(self._times) - 1))
        nearest = min(neighbours, key=lambda index: abs(self._times[index] - time))
        if self.covers(time):
            return self._values[nearest]
        beyond = round((time - self._times[nearest]) / self._step) * self._step
        # A straight line would boil the bucket while a fast simulator waits for its next run.
        return self._values[nearest] - self._slope * math.expm1(-COOLING_PER_S * beyond) / COOLING_PER_S


class Recording:
    """Times are from the start of the run, so that the first reading is one interval in."""

    def __init__(self, times_s: Sequence[float], temperatures_C: Sequence[float], ignition_s: float) -> None:
        self.interval_s = statistics.median(b - a for a, b in pairwise(times_s))
        shift = self.interval_s - times_s[0]
        times = [time + shift for time in times_s]
        before = bisect.bisect(times, ignition_s + shift + 1e-6)
        if not 2 <= before <= len(times) - 2:
            raise ValueError(f"ignition at {ignition_s:g} s needs two readings on either side of it")
        # The daemon fires just after a reading, so that is where the recording is joined.
        self.ignition_s = times[before - 1]
        self.readings_before = round(self.ignition_s / self.interval_s)
        self.readings_after = round(times[-1] / self.interval_s) - self.readings_before
        last_third = slice(-max(2, (len(times) - before) // 3), None)
        self.initial = _Period(times[:before], temperatures_C[:before], slice(None), self.interval_s)
        self.rest = _Period(times[before - 1 :], temperatures_C[before - 1 :], last_third, self.interval_s)


class Replay(Calorimeter):
    def __init__(self, time: float, recording: Recording) -> None:
        self._began, self._recording = time, recording
        self._fired = math.inf
        self._offset_K = 0.0

    def at(self, time: float) -> float:
        period, recorded_time = self._place(time)
        return period.at(recorded_time) + (self._offset_K if time >= self._fired else 0.0)

    def counted(self, start: float, end: float) -> float:
        return self.at(end)

    def noise_K(self, time: float) -> float:
        """Recorded readings have their own."""
        period, recorded_time = self._place(time)
        return 0.0 if period.covers(recorded_time) else NOISE_K

    def ignite(self, time: float) -> None:
        self._offset_K = self.at(time) - self._recording.initial.at(self._recording.ignition_s)
        self._fired = time

    def _place(self, time: float) -> tuple[_Period, float]:
        if time < self._fired:
            return self._recording.initial, max(0.0, time - self._began)
        return self._recording.rest, self._recording.ignition_s + time - self._fired
