"""Each method's error on 200 modelled curves, with the periods found automatically."""

import sys
from pathlib import Path
from typing import get_args

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from bombcal.daemon.engine.curve import Method, RiseOptions
from bombcal.daemon.engine.rise import corrected_rise
from support.modelled_curves import random_calorimeters


def main() -> None:
    models = random_calorimeters(200, seed=1986)
    curves = [model.curve(seed) for seed, model in enumerate(models)]
    truths = np.array([model.rise_K for model in models])
    print(f"{'method':<20}{'RMS/ppm':>9}{'mean/ppm':>10}{'worst/ppm':>11}{'truth in 95 % interval':>24}")
    for method in get_args(Method):
        rises = [corrected_rise(curve, RiseOptions(method)) for curve in curves]
        errors = 1e6 * (np.array([rise.rise_K for rise in rises]) / truths - 1)
        low, high = np.array([rise.details["rise_interval_K"] for rise in rises]).T
        held = np.mean((low <= truths) & (truths <= high))
        rms = np.sqrt(np.mean(errors**2))
        print(f"{method:<20}{rms:>9.1f}{errors.mean():>+10.1f}{np.abs(errors).max():>11.0f}{held:>24.1%}")


if __name__ == "__main__":
    main()
