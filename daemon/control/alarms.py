"""Latched faults, which bar new runs until a person has looked."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

from bombcal.daemon.control.clock import Clock
from bombcal.daemon.control.journal import Journal
from bombcal.daemon.store import logbook
from bombcal.daemon.store.models import Fault, Json

Notify = Callable[[Json], None]

MISFIRE = "misfire"
RELAY = "relay"
OVERHEATED = "overheated"

MISFIRE_ADVICE = (
    "The charge may still be live. Stand clear, switch off the ignition unit and wait at least 10 minutes. "
    "Never fire it again: vent the bomb before you open it. Then run `bombcal acknowledge`."
)


@dataclass(frozen=True)
class Alarm:
    kind: str
    message: str
    run: int | None


class Alarms:
    def __init__(self, journal: Journal, clock: Clock, notify: Notify) -> None:
        self._journal, self._clock, self._notify = journal, clock, notify
        with journal.database.transaction() as session:
            self.latched = [Alarm(row.kind, row.message, row.run_id) for row in logbook.open_faults(session)]

    def latch(self, kind: str, message: str, run_id: int | None) -> None:
        if any((alarm.kind, alarm.message) == (kind, message) for alarm in self.latched):
            return
        alarm, at = Alarm(kind, message, run_id), self._clock.wall()
        self._journal.write(
            lambda session: session.add(Fault(at=at, run_id=run_id, kind=kind, message=message))
        )
        self._journal.note(logbook.DAEMON, "fault", message, run_id)
        self.latched = [*self.latched, alarm]
        self._notify({"event": "fault", **asdict(alarm)})

    def acknowledge(self, who: str) -> list[Alarm]:
        cleared = self.latched
        with self._journal.database.transaction() as session:
            logbook.acknowledge_faults(session, self._clock.wall())
            for alarm in cleared:
                logbook.note(session, who, "acknowledge", alarm.kind, alarm.run)
        self.latched = self.latched[len(cleared) :]
        return cleared
