"""An isoperibol calorimeter: bucket, jacket, stirrer, heater and bomb.

The water obeys Newton's law, and every other source of heat is a constant or a decaying exponential.
So the temperature has a closed form between any two events, and there is no time step to be too long.
"""

import math
from collections import deque
from dataclasses import dataclass, replace

# The calorimeter of García García (1986), from the drift periods and the reduction of EXP#02.
COOLING_PER_S = 4.31e-5
STIRRER_W = 0.108
HEATER_W = 120.0
CONTENTS_J_PER_K = 53.4
JACKET_C = 25.0
NOISE_K = 6e-5

_HEATER_LAG_S = 12.0
_BOMB_LAGS_S = (42.0, 8.0)
_JACKET_LAG_S = 200.0
_STATES_KEPT = 256


@dataclass(frozen=True)
class Charge:
    """What goes in before a run. The defaults are EXP#02's, with cold water."""

    energy_J: float = 26382.1
    """All that firing releases: sample, fuse and side reactions."""
    heat_capacity_J_per_K: float = 10141.06
    """The energy equivalent, which leaves out the bomb's contents."""
    water_C: float = 21.0

    def __post_init__(self) -> None:
        for name, low, high in (("energy_J", 0, 1e6), ("heat_capacity_J_per_K", 10, 1e6), ("water_C", 1, 60)):
            value = getattr(self, name)
            if not (isinstance(value, int | float) and low <= value <= high):
                raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r:.40}")

    @property
    def total_J_per_K(self) -> float:
        return self.heat_capacity_J_per_K + CONTENTS_J_PER_K


@dataclass(frozen=True)
class Jacket:
    since: float = 0.0
    from_C: float = JACKET_C
    towards_C: float = JACKET_C

    def at(self, time: float) -> float:
        left = math.exp(-max(0.0, time - self.since) / _JACKET_LAG_S)
        return self.towards_C + (self.from_C - self.towards_C) * left


@dataclass(frozen=True)
class _State:
    time: float
    water_C: float
    J_per_K: float
    jacket: Jacket
    heater_supply_W: float = 0.0
    heater_W: float = 0.0
    bomb_W: tuple[float, ...] = (0.0, 0.0)
    """The amplitude that goes with each of the bomb's lags."""

    def at(self, time: float) -> "_State":
        span = max(0.0, time - self.time)
        steady_W = STIRRER_W + self.heater_supply_W
        limit_C = self.jacket.towards_C + steady_W / self.J_per_K / COOLING_PER_S
        heater_gap_W = self.heater_W - self.heater_supply_W
        jacket_gap_K = self.jacket.at(self.time) - self.jacket.towards_C
        fading_K_per_s = [
            (heater_gap_W / self.J_per_K, _HEATER_LAG_S),
            (jacket_gap_K * COOLING_PER_S, _JACKET_LAG_S),
            *((watts / self.J_per_K, lag) for watts, lag in zip(self.bomb_W, _BOMB_LAGS_S, strict=True)),
        ]
        cooled = math.exp(-COOLING_PER_S * span)
        water_C = limit_C + (self.water_C - limit_C) * cooled
        for rate, lag in fading_K_per_s:
            water_C += rate * (cooled - math.exp(-span / lag)) / (1 / lag - COOLING_PER_S)
        return replace(
            self,
            time=self.time + span,
            water_C=water_C,
            heater_W=self.heater_supply_W + heater_gap_W * math.exp(-span / _HEATER_LAG_S),
            bomb_W=tuple(w * math.exp(-span / lag) for w, lag in zip(self.bomb_W, _BOMB_LAGS_S, strict=True)),
        )


class Calorimeter:
    """One filling of the bucket. Events come in order of time; a reading may ask about the recent past."""

    def at(self, time: float) -> float:
        raise NotImplementedError

    def counted(self, start: float, end: float) -> float:
        """What a thermometer that counts over this span reports, before noise."""
        raise NotImplementedError

    def noise_K(self, time: float) -> float:
        return NOISE_K

    def ignite(self, time: float) -> None:
        raise NotImplementedError

    def set_heater(self, time: float, on: bool) -> None:
        """A recording takes no notice."""

    def set_jacket(self, jacket: Jacket) -> None:
        """A recording takes no notice."""


class ThermalModel(Calorimeter):
    def __init__(self, time: float, charge: Charge, jacket: Jacket) -> None:
        self._energy_J = charge.energy_J
        self._states = deque([_State(time, charge.water_C, charge.total_J_per_K, jacket)], _STATES_KEPT)

    def at(self, time: float) -> float:
        state = next((state for state in reversed(self._states) if state.time <= time), self._states[0])
        return state.at(time).water_C

    def counted(self, start: float, end: float) -> float:
        return (self.at(start) + 4 * self.at((start + end) / 2) + self.at(end)) / 6

    def ignite(self, time: float) -> None:
        # Two lags in series, the bomb's wall and the stirring, so the power starts from zero.
        watts = self._energy_J / (_BOMB_LAGS_S[0] - _BOMB_LAGS_S[1])
        self._states.append(replace(self._states[-1].at(time), bomb_W=(watts, -watts)))

    def set_heater(self, time: float, on: bool) -> None:
        watts = HEATER_W if on else 0.0
        if watts != self._states[-1].heater_supply_W:
            self._states.append(replace(self._states[-1].at(time), heater_supply_W=watts))

    def set_jacket(self, jacket: Jacket) -> None:
        self._states.append(replace(self._states[-1].at(jacket.since), jacket=jacket))
