"""LCUS USB relay boards (CH340). Rests on other people's drivers. Only some answer, so none is asked."""

import time

from bombcal.drivers.relay import SerialBoard

_START = 0xA0
_SWITCHING_S = 0.05


class Lcus(SerialBoard):
    model = "lcus"
    title = "LCUS relay board"
    channels = range(1, 9)

    def connect(self) -> str:
        with self.port(afresh=True):
            return f"{self.name} (it never answers, so only its port was checked)"

    def pulse(self, channel: int, seconds: float) -> None:
        self._switch(channel, 1)

    def switch_off(self, channel: int) -> None:
        self._switch(channel, 0)

    def _switch(self, channel: int, state: int) -> None:
        with self.port() as port:
            port.write(bytes([_START, channel, state, _START + channel + state]))
            # No reply says when it has acted, and two frames must not run together.
            time.sleep(_SWITCHING_S)
