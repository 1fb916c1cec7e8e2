"""Curves whose true rise is known: the exact solution for water between a lagging bomb and a jacket."""

from dataclasses import dataclass

import numpy as np

from bombcal.daemon.engine.curve import Curve


@dataclass(frozen=True)
class Calorimeter:
    rise_K: float = 2.5
    lag_s: float = 45.0
    burning_s: float = 6.0
    """A second, shorter lag. With 0 the rise begins at a corner."""
    cooling_constant_per_s: float = 4.3e-5
    start_C: float = 22.9
    convergence_C: float = 25.25
    ignition_s: float = 600.0

    def temperatures(self, times_s):
        k, since = self.cooling_constant_per_s, np.maximum(times_s - self.ignition_s, 0)
        drift = self.convergence_C + (self.start_C - self.convergence_C) * np.exp(-k * times_s)

        def kept(lag):
            return (np.exp(-k * since) - np.exp(-since / lag)) / (1 - k * lag) if lag else 0.0

        slow, fast = self.lag_s, self.burning_s
        return drift + self.rise_K * (slow * kept(slow) - fast * kept(fast)) / (slow - fast)

    def curve(self, seed=0, step_s=10.0, end_s=1800.0, noise_K=6e-5, resolution_K=1e-4):
        times = step_s * np.arange(1, round(end_s / step_s) + 1)
        noisy = self.temperatures(times) + np.random.default_rng(seed).normal(0, noise_K, len(times))
        return Curve(times, np.round(np.round(noisy / resolution_K) * resolution_K, 9))


def random_calorimeters(count, seed):
    random = np.random.default_rng(seed)
    return [
        Calorimeter(
            rise_K=random.uniform(1.5, 3),
            lag_s=random.uniform(15, 70),
            burning_s=random.choice([0, random.uniform(2, 12)]),
            cooling_constant_per_s=random.uniform(3e-5, 6e-5),
            start_C=random.uniform(22.4, 23.2),
            convergence_C=random.uniform(25.0, 25.5),
        )
        for _ in range(count)
    ]
