"""Dating values, and telling a hung call from a held-up daemon, on a stepped clock."""

import threading
from concurrent.futures import wait
from types import SimpleNamespace

import pytest

from bombcal.daemon.control.instruments import sampler as sampling
from bombcal.daemon.control.instruments.sampler import Sample, Sampler
from bombcal.daemon.control.instruments.wiring import Measurement


class SteppedClock:
    speed, time, stall = 1.0, 0.0, 0.0

    def now(self):
        return self.time

    def sleep_until(self, moment, wake=None):
        self.time, self.stall = max(self.time, moment) + self.stall, 0.0


class Counter:
    """Ends a count every `period_s`, and keeps only its latest value, which is the middle of that count."""

    paced_by_instrument = dated_on_arrival = True
    counting_time_s, longest_call_s, dial_ohms = 10.0, 1e6, None

    def __init__(self, clock, period_s):
        self._clock, self._period_s, self._count = clock, period_s, 0

    def connect(self):
        return "a counter"

    def read(self):
        self._count = max(self._count + 1, self._clock.time // self._period_s)
        self._clock.time = max(self._clock.time, self._count * self._period_s)
        return Measurement("", self._count * self._period_s - 5)


def host_paced(clock, **calls):
    meter = Counter(clock, 10)
    vars(meter).update(calls, paced_by_instrument=False, dated_on_arrival=False, longest_call_s=30.0)
    meter.interrupted = threading.Event()
    meter.interrupt = meter.interrupted.set
    return meter


def sampler_of(thermometer, clock):
    no_relays = SimpleNamespace(next_release=lambda: None, release_due=lambda: None)
    return Sampler(SimpleNamespace(thermometer=thermometer, jacket=None), no_relays, clock, threading.Event())


@pytest.mark.parametrize(("period_s", "stall_s"), [(10, 0), (10, 7), (10, 23), (9.8, 0), (10.3, 0)])
def test_each_value_is_dated_at_the_middle_of_its_count(period_s, stall_s):
    clock = SteppedClock()
    sampler, due = sampler_of(Counter(clock, period_s), clock), 5.0
    for number in range(8):
        clock.stall = stall_s if number == 3 else 0.0
        sample = sampler.take(due)
        assert sample.moment == pytest.approx(sample.temperature_C)
        due = sample.moment + 10


def test_a_first_value_after_a_hold_up_is_dated_by_its_arrival():
    clock = SteppedClock()
    counter = Counter(clock, 10)
    counter.read = lambda: Measurement("", 22.9)
    clock.stall = 14
    sampler = sampler_of(counter, clock)
    assert sampler.take(5.0).moment == 18
    # Held up, but for less than the time left until the value was due.
    counter.read = lambda: (setattr(clock, "time", 32.5), Measurement("", 22.9))[1]
    clock.stall = 1.5
    assert sampler.take(28.0).moment == 27.5


def test_a_value_is_not_dated_by_counting_across_a_long_hold_up():
    clock = SteppedClock()
    sampler = sampler_of(Counter(clock, 10), clock)
    sampler.take(5.0)
    clock.stall = 240
    assert sampler.take(15.0) == Sample(15.0, note="The daemon was stopped or held up.")


def test_a_hold_up_before_a_reading_is_not_taken_for_a_hung_call(monkeypatch):
    clock, polls = SteppedClock(), threading.Semaphore(0)
    meter = host_paced(clock, read=lambda: Measurement("", 22.9))
    sampler = sampler_of(meter, clock)
    sampler.connect()

    def oversleep(moment, wake):
        clock.time = moment + 240
        while polls.acquire(blocking=False):
            pass
        # The worker is the last to wake: the clock has been looked at twice by then.
        for _ in range(3):
            polls.acquire(timeout=60)

    monkeypatch.setattr(sampling, "wait", lambda futures, _: (polls.release(), wait(futures, 0.001))[1])
    clock.sleep_until = oversleep
    sample = sampler.take(10.0)
    assert (sample.moment, sample.temperature_C) == (250, 22.9) and not meter.interrupted.is_set()


@pytest.mark.parametrize("call", ["connect", "read"])
@pytest.mark.parametrize(("step_s", "cause"), [(0.5, "never returned"), (240, "held up")])
def test_a_call_that_is_given_up_blames_the_right_party(monkeypatch, call, step_s, cause):
    clock, begun = SteppedClock(), threading.Event()
    meter = host_paced(clock)
    setattr(meter, call, lambda: (begun.set(), meter.interrupted.wait(60)))

    def poll(futures, timeout_s):
        clock.time += step_s * begun.is_set()
        return wait(futures, 0.001)

    monkeypatch.setattr(sampling, "wait", poll)
    monkeypatch.setattr(sampling, "time", SimpleNamespace(monotonic=clock.now))
    assert cause in sampler_of(meter, clock).take(0.0).note
