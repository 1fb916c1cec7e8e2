"""The real clock's way of waiting."""

import threading

import pytest

from bombcal.daemon.control.clock import MonotonicClock


def test_the_real_clock_sleeps_until_its_moment_or_until_it_is_woken():
    clock, wake = MonotonicClock(), threading.Event()
    moment = clock.now() + 0.01
    clock.sleep_until(moment)
    assert clock.now() >= moment
    wake.set()
    clock.sleep_until(moment + 3600, wake)
    assert clock.now() < moment + 3600


class BusyHost(MonotonicClock):
    """A stepped clock and its event. Another thread has the core for 4 ms as the first time-out begins."""

    def __init__(self):
        self.moment, self.waits = 0.0, 0

    def now(self):
        return self.moment

    def wait(self, seconds):
        assert seconds > 0 and self.waits < 10, "it spins"
        self.moment += seconds + (0.004 if self.waits == 0 else 0)
        self.waits += 1
        return False


@pytest.mark.parametrize("moment", [0.1, 10])
def test_a_time_out_that_begins_late_does_not_make_the_moment_late(moment):
    host = BusyHost()
    host.sleep_until(moment, wake=host)
    assert host.now() == pytest.approx(moment, abs=1e-6)
