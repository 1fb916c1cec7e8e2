"""Taking one reading at a given moment, whatever the instrument does."""

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from typing import TypeVar

from bombcal.daemon.control.clock import Clock
from bombcal.daemon.control.instruments.jacket import JacketWatch
from bombcal.daemon.control.instruments.sensor import AboveHighest
from bombcal.daemon.control.instruments.switches import Switches
from bombcal.daemon.control.instruments.wiring import Instruments
from bombcal.daemon.control.instruments.worker import Worker
from bombcal.daemon.control.vigil import HELD_UP_S
from bombcal.drivers.errors import InstrumentError, Overflow

log = logging.getLogger(__name__)
T = TypeVar("T")

LISTEN_EARLY_S = 1.0
POLL_S = 0.05
# A relay's release that falls closer than this to a reading is done beside it, not before it.
RELEASE_TAKES_S = 0.5
# After a longer hold-up, a self-paced instrument's value can no longer be dated by counting.
LONGEST_OUT_OF_TOUCH_S = 30.0
HELD_UP = "The daemon was stopped or held up."


class Woken(Exception):
    """An abort or a shutdown has ended the wait."""


@dataclass(frozen=True)
class Sample:
    """A reading, or without a temperature a gap, whose note says why."""

    moment: float
    temperature_C: float | None = None
    raw: str | None = None
    ohms: float | None = None
    volts: float | None = None
    dial_ohms: float | None = None
    jacket_C: float | None = None
    note: str | None = None


class Sampler:
    def __init__(
        self,
        instruments: Instruments,
        switches: Switches,
        clock: Clock,
        wake: threading.Event,
        on_hold_up: Callable[[], None] = lambda: None,
    ) -> None:
        self.thermometer = instruments.thermometer
        self.jacket = JacketWatch(instruments.jacket, clock) if instruments.jacket else None
        self._switches, self._clock, self._wake = switches, clock, wake
        self._on_hold_up = on_hold_up
        self._worker = Worker()
        self._connected = self._in_step = self._held_up = False
        self._asked_at = math.inf
        """When the instrument's call began. While the worker only waits for its moment, it is not hung."""
        self.problem: str | None = None
        self.above_highest = False
        self.busy_until = -math.inf
        """When the thermometers were last done with."""
        self.heartbeat = time.monotonic()
        """The last sign of life, or the end of a planned sleep."""

    @property
    def delay_s(self) -> float:
        """A self-paced instrument reports a mean over its count, which belongs to the count's middle."""
        return self.thermometer.counting_time_s / 2 if self.thermometer.paced_by_instrument else 0.0

    def connect(self) -> str:
        self.forget_connection()
        self._asked_at = self._clock.now()
        description = self._supervised(self.thermometer.connect)
        self._connected = True
        return description

    def forget_connection(self) -> None:
        self._connected = self._in_step = False

    def take(self, due: float) -> Sample:
        """The reading for the moment `due`, stamped with its true time."""
        begin = due + self.delay_s - LISTEN_EARLY_S if self.thermometer.paced_by_instrument else due
        self.above_highest = False
        try:
            if not self._connected:
                self._reconnect(begin)
            self.release_relays_before(begin - RELEASE_TAKES_S)
            self._asked_at = math.inf
            sample = self._supervised(lambda: self._read_at(begin))
            if self.thermometer.paced_by_instrument:
                sample = self._dated_by_pace(sample, due)
        except InstrumentError as error:
            sample = Sample(due, raw=error.raw or None, note=str(error))
            self.above_highest = isinstance(error, AboveHighest)
        self.problem = sample.note
        if self.jacket:
            sample = replace(sample, jacket_C=self.jacket.read())
        self.busy_until = self._clock.now()
        return sample

    def release_relays_before(self, moment: float) -> None:
        while (release := self._switches.next_release()) is not None and release <= moment:
            self.sleep_until(release)
            self._switches.release_due()

    def sleep_until(self, moment: float) -> None:
        self.heartbeat = time.monotonic() + max(0.0, moment - self._clock.now()) / self._clock.speed
        expected = max(moment, self._clock.now())
        self._clock.sleep_until(moment, self._wake)
        if self._clock.now() - expected > HELD_UP_S:
            self._on_hold_up()
        if self._wake.is_set():
            raise Woken

    def _reconnect(self, begin: float) -> None:
        """At once, to be ready in time, and again when the reading is due, before it is given up."""
        try:
            self.connect()
        except InstrumentError:
            if self._clock.now() >= begin:
                raise
            self.release_relays_before(begin)
            self.sleep_until(begin)
            self.connect()

    def _read_at(self, begin: float) -> Sample:
        # The worker does the waiting, so that no hand-over between threads lies between deadline and reading.
        self.sleep_until(begin)
        moment, dial = self._clock.now(), self.thermometer.dial_ohms
        if self.thermometer.paced_by_instrument and moment > begin + LONGEST_OUT_OF_TOUCH_S:
            raise InstrumentError(HELD_UP)
        self._asked_at, self._held_up = moment, moment > begin + LISTEN_EARLY_S
        value = self.thermometer.read()
        if self.thermometer.dated_on_arrival:
            moment = self._clock.now() - self.delay_s
        return Sample(moment, value.temperature_C, value.raw, value.ohms, value.volts, dial)

    def _dated_by_pace(self, sample: Sample, due: float) -> Sample:
        """A value that waited for a held-up daemon is from the last count to end, not from just now."""
        count_s, in_step, self._in_step = self.thermometer.counting_time_s, self._in_step, True
        if in_step and self._held_up and sample.moment > due:
            return replace(sample, moment=due + (sample.moment - due) // count_s * count_s)
        return sample

    def _supervised(self, call: Callable[[], T]) -> T:
        try:
            return self._await(self._worker.submit(call))
        except (Overflow, Woken):
            raise
        except Exception as error:
            self.forget_connection()
            if isinstance(error, InstrumentError):
                raise
            log.exception("a driver failed in an unforeseen way")
            raise InstrumentError(f"The driver failed: {error!r}") from error

    def _await(self, future: Future[T]) -> T:
        while True:
            woken, polled = self._wake.is_set(), time.monotonic()
            self.heartbeat = polled
            done = wait([future], POLL_S).done
            held_up = time.monotonic() - polled > LISTEN_EARLY_S
            self._held_up |= held_up
            if done:
                return future.result()
            self._switches.release_due()
            if woken or self._clock.now() > self._asked_at + self.thermometer.longest_call_s:
                self.thermometer.interrupt()
                self.forget_connection()
                self._worker = self._worker.replaced()
                cause = HELD_UP if held_up else "The thermometer's call never returned."
                raise Woken if woken else InstrumentError(cause)
