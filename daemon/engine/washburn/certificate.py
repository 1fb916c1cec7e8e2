"""Benzoic acid's certified energy, which holds in a stated bomb and not in the standard state.

The certificate's conditions (García García, 1986, chapter II): 25 °C, 30 atm of oxygen, and 3 g of sample
and 3 g of water for each litre of bomb.
"""

from dataclasses import replace

from bombcal.daemon.engine.constants import STANDARD_C, Constants
from bombcal.daemon.engine.washburn import tables
from bombcal.daemon.engine.washburn.corrections import corrections
from bombcal.daemon.engine.washburn.experiment import Experiment, Substance


def standard_energy(substance: Substance, certified_J_per_g: float, constants: Constants) -> float:
    """Δcu° at 25 °C: the certified energy plus the Washburn sum under the certificate's conditions."""
    water_L = 3.0 / (1000 * tables.WATER_DENSITY(STANDARD_C))
    bomb = Experiment(constants, replace(substance, mass_g=3.0), 1.0, water_L, 30.0)
    return certified_J_per_g + corrections(bomb).washburn_J / 3.0


def standard_energy_by_factor(run: Experiment, certified_J_per_g: float) -> float:
    """Δcu° at 25 °C such that the compound, alone in this bomb, gives off f times its certified energy."""
    alone = Experiment(
        run.constants,
        run.compound,
        run.bomb_volume_L,
        run.water_L,
        run.pressure_atm,
        reference_C=run.reference_C,
    )
    at_reference = certified_J_per_g * factor(run) + corrections(alone).washburn_J / run.compound.mass_g
    return at_reference - run.compound.energy_shift(run.reference_C)


def factor(run: Experiment) -> float:
    """The certificate's f, a straight-line stand-in for the Washburn sum near its own conditions."""
    sample, water = loading_g_per_L(run)
    return 1 + 1e-6 * (
        20 * (run.pressure_atm - 30) + 42 * (sample - 3) + 30 * (water - 3) - 45 * (run.reference_C - 25)
    )


def loading_g_per_L(run: Experiment) -> tuple[float, float]:
    """Of sample and of water."""
    water_g = 1000 * run.water_L * tables.WATER_DENSITY(run.reference_C)
    return run.compound.mass_g / run.bomb_volume_L, water_g / run.bomb_volume_L
