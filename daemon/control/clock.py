"""The time that a run lives by."""

import threading
import time
from pathlib import Path
from typing import Protocol

LAST_STRETCH_S = 0.02


class Clock(Protocol):
    speed: float
    identity: str
    """Values of `now` can be compared, across processes too, while this stays the same."""

    def now(self) -> float: ...

    def wall(self) -> float: ...

    def sleep_until(self, moment: float, wake: threading.Event | None = None) -> None:
        """Returns at `moment`, or as soon as `wake` is set."""

    def mark(self, *, in_run: bool) -> None:
        """Tells the clock that a run has begun or ended."""


class MonotonicClock:
    speed = 1.0

    def __init__(self) -> None:
        self.identity = Path("/proc/sys/kernel/random/boot_id").read_text().strip()

    def now(self) -> float:
        # Unlike time.monotonic it counts through a suspend, which then shows as the gap that it is.
        return time.clock_gettime(time.CLOCK_BOOTTIME)

    def wall(self) -> float:
        return time.time()

    def sleep_until(self, moment: float, wake: threading.Event | None = None) -> None:
        wake = wake or threading.Event()
        # A time-out begins only once the interpreter has been handed on. The journal's thread may take the
        # core just then, which makes the wait end late; so the last stretch is measured afresh.
        while (remaining := moment - self.now()) > 0:
            if wake.wait(remaining - LAST_STRETCH_S if remaining > LAST_STRETCH_S else remaining):
                return

    def mark(self, *, in_run: bool) -> None:
        """Real time passes alike in and between runs."""
