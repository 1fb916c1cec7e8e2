"""An equal-arm (Müller) bridge that is read off balance by a detector that draws no current.

With ratio arms Q, the dials at R and the probe at X, the unbalance is

    E Q (X − R) / ((Q + X)(Q + R))    from a supply of constant voltage E, and
    I Q (X − R) / (2Q + X + R)        from a supply of constant current I.

Both are s d / (1 + d/D), where d = X − R, s is the slope at balance, and D is Q + R or twice that.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

from bombcal.daemon.errors import BombcalError

Supply = Literal["voltage", "current"]


@dataclass(frozen=True)
class Bridge:
    arms_ohms: float
    sensitivity_V_per_ohm: float
    """The slope at balance, before the amplifier, with the dials at `calibrated_at_ohms`."""
    calibrated_at_ohms: float
    supply: Supply = "voltage"
    gain: float = 1.0
    offset_V: float = 0.0
    """What the meter shows with no current in the bridge."""

    def volts(self, ohms: float, dial_ohms: float) -> float:
        unbalance = ohms - dial_ohms
        return self.offset_V + self.slope(dial_ohms) * unbalance / (1 + unbalance / self._bend(dial_ohms))

    def ohms(self, volts: float, dial_ohms: float) -> float:
        straight = (volts - self.offset_V) / self.slope(dial_ohms)
        remainder = 1 - straight / self._bend(dial_ohms)
        if not remainder > 0 or dial_ohms + straight / remainder <= 0:
            raise BombcalError(
                f"No probe resistance gives {volts:g} V on this bridge. "
                "Check the probe's leads, and the gain and sensitivity in [bridge]."
            )
        return dial_ohms + straight / remainder

    def slope(self, dial_ohms: float) -> float:
        """Volts at the meter for each ohm of unbalance, near balance."""
        ratio = (self.arms_ohms + self.calibrated_at_ohms) / (self.arms_ohms + dial_ohms)
        return self.gain * self.sensitivity_V_per_ohm * (ratio**2 if self.supply == "voltage" else ratio)

    def calibrated(
        self, offset_V: float, dial_ohms: float, volts: float, step_ohms: float, stepped_volts: float
    ) -> "Bridge":
        """This bridge, from what the meter showed of one probe resistance before and after a dial step."""
        chord = (volts - stepped_volts) / step_ohms / self.gain
        if chord == 0 or not math.isfinite(chord):
            raise BombcalError("The meter did not move with the dials. Check the bridge current and leads.")
        bridge = replace(self, offset_V=offset_V, sensitivity_V_per_ohm=chord, calibrated_at_ohms=dial_ohms)
        for _ in range(20):
            mismatch = bridge.ohms(volts, dial_ohms) - bridge.ohms(stepped_volts, dial_ohms + step_ohms)
            corrected = bridge.sensitivity_V_per_ohm * (1 + mismatch / step_ohms)
            bridge = replace(bridge, sensitivity_V_per_ohm=corrected)
        return bridge

    def _bend(self, dial_ohms: float) -> float:
        return (self.arms_ohms + dial_ohms) * (1 if self.supply == "voltage" else 2)


def nominal_sensitivity(current_A: float, arms_ohms: float, dial_ohms: float) -> float:
    """From the current in the probe at balance; the same for either supply."""
    return current_A * arms_ohms / (arms_ohms + dial_ohms)
