"""Taking one reading at a given moment, whatever the instrument does."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any, TypeVar

from bombcal.daemon.control.clock import Clock
from bombcal.daemon.control.instruments import Instruments, Sensor
from bombcal.daemon.control.switches import Switches
from bombcal.drivers.errors import InstrumentError, Overflow

log = logging.getLogger(__name__)
T = TypeVar("T")

LISTEN_EARLY_S = 1.0
POLL_S = 0.05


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


class Worker:
    """A thread that can be left behind if its call never returns. An executor's would hold up the exit."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name="instrument", daemon=True).start()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        self._calls.put((call, future))
        return future

    def retire(self) -> None:
        self._calls.put(None)

    def _serve(self) -> None:
        for call, future in iter(self._calls.get, None):
            try:
                future.set_result(call())
            except Exception as error:
                future.set_exception(error)


class Sampler:
    def __init__(
        self, instruments: Instruments, switches: Switches, clock: Clock, wake: threading.Event
    ) -> None:
        self.thermometer, self._jacket = instruments.thermometer, instruments.jacket
        self._switches, self._clock, self._wake = switches, clock, wake
        self._worker = Worker()
        self._connected: list[Sensor] = []
        self.problem: str | None = None
        self.jacket_problem: str | None = None
        self.heartbeat = time.monotonic()
        """The last sign of life, or the end of a planned sleep."""

    @property
    def delay_s(self) -> float:
        """A self-paced instrument reports a mean over its count, which belongs to the count's middle."""
        return self.thermometer.counting_time_s / 2 if self.thermometer.paced_by_instrument else 0.0

    def connect(self) -> str:
        self.forget_connections()
        return self._connect(self.thermometer)

    def forget_connections(self) -> None:
        self._connected.clear()

    def take(self, due: float) -> Sample:
        """The reading for the moment `due`, stamped with its true time."""
        begin = due + self.delay_s - LISTEN_EARLY_S if self.thermometer.paced_by_instrument else due
        try:
            if self.thermometer not in self._connected:
                self._reconnect(begin)
            self.release_relays_before(begin - 0.5)
            sample = self._supervised(self.thermometer, lambda: self._read_at(begin), begin)
        except InstrumentError as error:
            sample = Sample(due, raw=error.raw or None, note=str(error))
        self.problem = sample.note
        return replace(sample, jacket_C=self._read_jacket())

    def release_relays_before(self, moment: float) -> None:
        while (release := self._switches.next_release()) is not None and release <= moment:
            self.sleep_until(release)
            self._switches.release_due()

    def sleep_until(self, moment: float) -> None:
        self.heartbeat = time.monotonic() + max(0.0, moment - self._clock.now()) / self._clock.speed
        self._clock.sleep_until(moment, self._wake)
        if self._wake.is_set():
            raise Woken

    def _reconnect(self, begin: float) -> None:
        """At once, to be ready in time, and again when the reading is due, before it is given up."""
        try:
            self._connect(self.thermometer)
        except InstrumentError:
            if self._clock.now() >= begin:
                raise
            self.release_relays_before(begin)
            self.sleep_until(begin)
            self._connect(self.thermometer)

    def _read_at(self, begin: float) -> Sample:
        # The worker does the waiting, so that no hand-over between threads lies between deadline and reading.
        self.sleep_until(begin)
        moment, dial = self._clock.now(), self.thermometer.dial_ohms
        value = self.thermometer.read()
        if self.thermometer.paced_by_instrument:
            moment = self._clock.now() - self.delay_s
        return Sample(moment, value.temperature_C, value.raw, value.ohms, value.volts, dial)

    def _read_jacket(self) -> float | None:
        """The jacket is only watched, so its trouble never costs a reading of the bucket."""
        if self._jacket is None or self._wake.is_set():
            return None
        try:
            if self._jacket not in self._connected:
                self._connect(self._jacket)
            value = self._supervised(self._jacket, self._jacket.read)
        except Woken:
            return None
        except InstrumentError as error:
            self.jacket_problem = str(error)
            return None
        self.jacket_problem = None
        return value.temperature_C

    def _connect(self, sensor: Sensor) -> str:
        description = self._supervised(sensor, sensor.connect)
        self._connected.append(sensor)
        return description

    def _supervised(self, sensor: Sensor, call: Callable[[], T], begin: float = 0.0) -> T:
        try:
            return self._await(sensor, self._worker.submit(call), begin)
        except (Overflow, Woken):
            raise
        except Exception as error:
            if sensor in self._connected:
                self._connected.remove(sensor)
            if isinstance(error, InstrumentError):
                raise
            log.exception("a driver failed in an unforeseen way")
            raise InstrumentError(f"The driver failed: {error!r}") from error

    def _await(self, sensor: Sensor, future: Future[T], begin: float) -> T:
        hung_at = max(begin, self._clock.now()) + sensor.longest_call_s
        while True:
            woken = self._wake.is_set()
            self.heartbeat = time.monotonic()
            if wait([future], POLL_S).done:
                return future.result()
            self._switches.release_due()
            if woken or self._clock.now() > hung_at:
                sensor.interrupt()
                self.forget_connections()
                self._worker.retire()
                self._worker = Worker()
                raise Woken if woken else InstrumentError("The thermometer's call never returned.")
