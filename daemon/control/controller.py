"""One run at a time, on one thread, which between runs logs the bath."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from bombcal.daemon.control import admission, recovery
from bombcal.daemon.control.alarms import MISFIRE, OVERHEATED
from bombcal.daemon.control.bench import Bench
from bombcal.daemon.control.instruments.sampler import Woken
from bombcal.daemon.control.instruments.switches import IGNITION
from bombcal.daemon.control.run.procedure import Run
from bombcal.daemon.control.run.progress import IDLE, Progress
from bombcal.daemon.engine.notices import notices_json
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.files.documents import Document
from bombcal.daemon.store import logbook, runs
from bombcal.daemon.store.models import DialSetting, Json
from bombcal.daemon.store.states import State, has_ended
from bombcal.drivers.errors import InstrumentError

log = logging.getLogger(__name__)

SHUTDOWN_WAIT_S = 10.0
LATEST_START_S = 600.0
REQUESTS_KEPT = 50
WAITING_START = "A start is waiting to be stored. `bombcal abort` cancels it."


@dataclass(frozen=True, eq=False)
class Request:
    """A start that has arrived, and is not yet a run."""

    asked_at: float
    sender_left: Callable[[], bool]


class Controller:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._tasks: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="sampler", daemon=True)
        self._admitting = threading.Lock()
        self._lock = threading.Lock()
        self._run: Run | None = None
        self._queued: Run | None = None
        self._bath_due = False
        self._stopping = False
        self._requests: set[Request] = set()
        self._last_abort = (-math.inf, "")

    def open(self) -> None:
        """Opens the relays before anything else, then takes up what an earlier process left."""
        if self.bench.switches.open_all():
            with suppress(InstrumentError):
                self.bench.switches.rehearse(IGNITION, self.bench.config.safety.ignition_pulse)
        recovery.restore_dial(self.bench)
        if resumed := recovery.recover(self.bench):
            self._run, self.bench.progress = resumed, resumed.progress
            self._queue(resumed)
        else:
            self.bench.clock.mark(in_run=False)
        self.bench.journal.catch_up()
        self._thread.start()

    def close(self) -> None:
        with self._lock:
            self._stopping = True
            self.bench.wake.set()
            if self._run:
                self._queue(self._run)
        self._tasks.put(lambda: None)
        if self._thread.is_alive():
            self._thread.join(SHUTDOWN_WAIT_S)
        self.bench.switches.open_all()
        self.bench.journal.close()

    def seconds_unresponsive(self) -> float:
        return time.monotonic() - self.bench.sampler.heartbeat

    @contextmanager
    def expecting(
        self, asked_ago_s: float = 0.0, sender_left: Callable[[], bool] = lambda: False
    ) -> Iterator[Request]:
        """Enter it the moment that a start arrives, so that an abort reaches it wherever it then waits."""
        request = Request(time.monotonic() - asked_ago_s, sender_left)
        self._requests.add(request)
        try:
            yield request
        finally:
            self._requests.discard(request)

    def start(
        self,
        request: Request,
        sheet: Document,
        source: str,
        who: str,
        start_at: float | None,
        request_id: str | None,
    ) -> Json:
        """A request that is sent again gets the run that it began, and begins no other."""
        with self._admitting:
            if earlier := self._begun_by(request_id):
                return {"run": earlier, **notices_json([])}
            try:
                self._require_not_aborted(request)
                self._require_free()
                checked = admission.check(self.bench, sheet, source)
                run = admission.admit(self.bench, checked, who, start_at, request_id)
            except BombcalError:
                if self._aborter_of(request):
                    self._remember(request_id)
                raise
            self._remember(request_id, run.progress.run)
            with self._lock:
                self._run, self.bench.progress = run, run.progress
                if aborter := self._aborter_of(request):
                    self._stop(run, aborter)
                elif start_at is None:
                    self._queue(run)
        self.bench.announce()
        if aborter:
            self._require_not_aborted(request)
        return {"run": run.progress.run, **notices_json(checked.notices)}

    def start_is_due(self, run_id: int) -> None:
        with self._lock:
            run = self._run
            if run is None or run is self._queued or run.progress.run != run_id:
                return
            assert run.progress.start_at is not None
            if self.bench.clock.wall() - run.progress.start_at > LATEST_START_S:
                # The computer slept or its clock jumped, and nobody expects the bomb to fire now.
                self._stop(run, "the daemon, because the start time had long passed")
            self._queue(run)

    def abort(self, who: str, only: int | None = None) -> tuple[Progress | None, bool]:
        """The run that it stops, and whether it cancels a start.

        It touches neither disk nor instrument, so nothing can hold it up.
        """
        with self._lock:
            run = self._run
            if only is not None and (run is None or run.progress.run != only):
                raise BombcalError(f"Run {only} is not in progress, so there is nothing to abort.")
            self._last_abort = time.monotonic(), who
            if run:
                self._stop(run, who)
            return run.progress if run else None, bool(self._requests)

    def acknowledge(self, who: str) -> list[Json]:
        """The watch on the heater stays, since only a steady drift shows that it is off."""
        with self._admitting:
            bench, seen = self.bench, self.bench.alarms.latched
            if not seen:
                raise BombcalError("There is no fault to acknowledge.")
            if self._run is not None:
                raise BombcalError("A run is in progress. Acknowledge the fault when it has ended.")
            if not bench.switches.open_all():
                raise BombcalError(f"{bench.switches.problem} Mend that first; the fault stays.")
            if any(alarm.kind == OVERHEATED for alarm in seen):
                bench.require_cool_water()
            bench.alarms.acknowledge(who, seen)
        bench.announce()
        return [alarm.model_dump() for alarm in seen]

    def set_dial(self, ohms: float, who: str) -> None:
        bench = self.bench
        if bench.config.bridge is None:
            raise BombcalError(f"{bench.config.path} has no [bridge], so there are no dials to report.")
        if not 0.5 < ohms / bench.config.bridge.dial < 2:
            raise BombcalError(f"{ohms:g} ohm is far from bridge.dial. Check the digits and the unit.")
        bench.sampler.thermometer.dial_ohms, configured = ohms, bench.config.bridge.dial
        bench.journal.write(lambda session: session.add(DialSetting(ohms=ohms, configured_ohms=configured)))
        bench.journal.note(
            who, "dial", f"{ohms:.4f} ohm", progress.run if (progress := bench.progress) else None
        )

    def request_bath_reading(self) -> None:
        with self._lock:
            if not self._bath_due and self._queued is None:
                self._bath_due = True
                self._tasks.put(self._log_bath)

    def status(self) -> Json:
        bench = self.bench
        now, progress, latest, faults = bench.clock.now(), bench.progress, bench.latest, bench.alarms.latched
        status = progress.describe(now) if progress else IDLE
        start_waiting = not progress and any(self._aborter_of(each) is None for each in [*self._requests])
        return {
            **status,
            "start_waiting": start_waiting,
            "notice": WAITING_START if start_waiting else status["notice"],
            "stand_clear": status["stand_clear"] or any(alarm.kind == MISFIRE for alarm in faults),
            "temperature_C": latest and latest.temperature_C,
            "jacket_C": latest and latest.jacket_C,
            "reading_age_s": latest and now - latest.moment,
            "heater_on": bench.switches.heater_on,
            "problems": {
                "thermometer": bench.sampler.problem,
                "jacket": bench.jacket_problem,
                "relays": bench.switches.problem or bench.switches.unfit,
                "disk": bench.journal.problem,
            },
            "faults": [alarm.model_dump() for alarm in faults],
            "last": bench.last,
            "speed": bench.clock.speed,
        }

    def _begun_by(self, request_id: str | None) -> int | None:
        if request_id is None:
            return None
        with self.bench.database.transaction() as session:
            earlier = runs.requested_as(session, request_id)
        if earlier is None and request_id in self.bench.memory.guards.requests:
            raise BombcalError(
                "This start was sent before, and was aborted or lost in a restore. "
                "To begin a new run, send it with a new request_id."
            )
        return earlier

    def _remember(self, request_id: str | None, run_id: int = 0) -> None:
        guards = self.bench.memory.guards
        requests = (*guards.requests, *filter(None, [request_id]))[-REQUESTS_KEPT:]
        self.bench.memory.note(requests=requests, last_run=max(guards.last_run, run_id))

    def _aborter_of(self, request: Request) -> str | None:
        aborted_at, who = self._last_abort
        if request.asked_at <= aborted_at:
            return who
        return "its sender, who hung up" if request.sender_left() else None

    def _require_not_aborted(self, request: Request) -> None:
        if who := self._aborter_of(request):
            raise BombcalError(f"The start was cancelled by {who}. Nothing was fired.")

    def _stop(self, run: Run, who: str) -> None:
        run.aborted_by = who
        self.bench.wake.set()
        self._queue(run)

    def _require_free(self) -> None:
        bench = self.bench
        if self._stopping:
            raise BombcalError("The daemon is stopping. Start the run when it is back.")
        if run := self._run:
            raise BombcalError(
                f"Run {run.progress.run} is in progress ({run.progress.state}). "
                "Wait for it to end, or stop it with `bombcal abort`."
            )
        if latched := bench.alarms.latched:
            raise BombcalError(f"No run can start until a fault is acknowledged. {latched[0].message}")
        bench.journal.require_written()
        bench.database.require_room()

    def _queue(self, run: Run) -> None:
        if self._queued is not run:
            self._queued = run
            self._tasks.put(lambda: self._perform(run))

    def _work(self) -> None:
        while not (self._stopping and self._tasks.empty()):
            self.bench.sampler.heartbeat = time.monotonic()
            try:
                with suppress(Empty):
                    self._tasks.get(timeout=1)()
            except Exception:
                log.exception("unforeseen error; opening the relays")
                self.bench.switches.open_all()

    def _perform(self, run: Run) -> None:
        bench, progress = self.bench, run.progress
        try:
            run.perform()
        finally:
            if self._stopping and not has_ended(progress.state):
                bench.journal.note(logbook.DAEMON, "suspended", "The daemon was stopped.", progress.run)
            else:
                self._finish(run)

    def _finish(self, run: Run) -> None:
        bench, progress = self.bench, run.progress
        bench.clock.mark(in_run=False)
        # Whoever hears that the run has ended will ask the database for it.
        bench.journal.catch_up()
        bench.memory.save_if_owed()
        with self._lock:
            state = progress.state if has_ended(progress.state) else State.FAILED
            fired = progress.fired_s is not None
            bench.last = {"run": progress.run, "state": state, "message": progress.message, "fired": fired}
            self._run = self._queued = bench.progress = None
            if not self._stopping:
                bench.wake.clear()
        bench.announce()
        bench.notify({"event": "ended", "name": progress.name, **bench.last})

    def _log_bath(self) -> None:
        bench = self.bench
        self._bath_due = False
        if self._queued is not None:
            return
        bench.memory.save_if_owed()
        if bench.switches.problem:
            bench.switches.open_all()
        with suppress(Woken):
            sample = bench.sampler.take(bench.clock.now() - bench.sampler.delay_s)
            bench.check_ceiling(sample)
            bench.log_bath(sample, None)
