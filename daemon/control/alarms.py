"""Latched faults, which bar new runs until a person has looked."""

import threading
from collections.abc import Callable, Iterable

from bombcal.daemon.control.clock import Clock
from bombcal.daemon.control.journal import Journal
from bombcal.daemon.control.memory import Alarm, Memory
from bombcal.daemon.store import logbook
from bombcal.daemon.store.models import Fault, Json, Run

Notify = Callable[[Json], None]

MISFIRE = "misfire"
RELAY = "relay"
OVERHEATED = "overheated"

LOST_TRACK = "The daemon lost track of a run after firing."
MISFIRE_ADVICE = (
    "The charge may still be live. Stand clear, switch off the ignition unit and wait at least 10 minutes. "
    "Never fire it again: vent the bomb before you open it. Then run `bombcal acknowledge`."
)
LOST_CHARGE = f"{LOST_TRACK} {MISFIRE_ADVICE}"


class Alarms:
    """The database has the history of the faults. Those that are open are in the memory as well."""

    def __init__(self, journal: Journal, memory: Memory, clock: Clock, notify: Notify) -> None:
        self._journal, self._memory, self._clock, self._notify = journal, memory, clock, notify
        self._lock = threading.RLock()
        with journal.database.transaction() as session:
            stored = [
                Alarm(kind=row.kind, message=row.message, run=row.run_id)
                for row in logbook.open_faults(session)
            ]
        memory.note(faults=merged(self.latched, stored))

    @property
    def latched(self) -> tuple[Alarm, ...]:
        return self._memory.guards.faults

    def latch(self, kind: str, message: str, run_id: int | None) -> None:
        alarm, at = Alarm(kind=kind, message=message, run=run_id), self._clock.wall()
        with self._lock:
            if (faults := merged(self.latched, [alarm])) == self.latched:
                return
            self._memory.note(faults=faults)
            self._journal.write(
                lambda session: session.add(Fault(at=at, run_id=run_id, kind=kind, message=message))
            )
        self._journal.note(logbook.DAEMON, "fault", message, run_id)
        self._notify({"event": "fault", **alarm.model_dump()})

    def acknowledge(self, who: str, seen: tuple[Alarm, ...]) -> None:
        """A fault that was latched after those that were `seen` stays."""
        self._journal.require_written()
        with self._journal.database.transaction(write=True) as session:
            logbook.acknowledge_faults(session, self._clock.wall())
            for alarm in seen:
                stored = alarm.run if alarm.run and session.get(Run, alarm.run) else None
                logbook.note(session, who, "acknowledge", alarm.kind, stored)
        with self._lock:
            self._memory.store(faults=self.latched[len(seen) :])


def merged(latched: Iterable[Alarm], others: Iterable[Alarm]) -> tuple[Alarm, ...]:
    """Each fault once, as it was first latched."""
    found: dict[tuple[str, str], Alarm] = {}
    for alarm in (*latched, *others):
        found.setdefault((alarm.kind, alarm.message), alarm)
    return tuple(found.values())
