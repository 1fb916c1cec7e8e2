"""Putting a backup in the database's place, without forgetting what guards the bench."""

from contextlib import closing
from pathlib import Path

from bombcal.daemon.control import alarms
from bombcal.daemon.control.memory import Alarm, Memory
from bombcal.daemon.control.run.transitions import TABLE, Event, advance
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.files.config.settings import Settings
from bombcal.daemon.store import backups, logbook, runs
from bombcal.daemon.store.database import Database, NewerFormat
from bombcal.daemon.store.states import State

CUT_SHORT = "Restored from a backup that was made during this run. Its later readings are not in it."


def restore(settings: Settings, backup: Path, who: str) -> Path | None:
    """Returns where the replaced database was put. A backup that will not do changes nothing."""
    memory = Memory(settings.data_folder)
    last_run = max(memory.guards.last_run, _highest_run(settings))

    def prepare(copy: Path) -> None:
        with closing(Database(copy)) as database:
            try:
                database.migrate(None)
            except NewerFormat:
                raise BombcalError(
                    f"{backup} was written by a newer bombcal, so nothing was restored. Upgrade bombcal."
                ) from None
            with database.transaction(write=True) as session:
                # A run that was in progress when the backup was made is long over, and must not be resumed.
                for row in runs.in_states(session, list(TABLE)):
                    row.state, row.message = advance(State(row.state), Event.FAULT), CUT_SHORT
                logbook.reserve_run_numbers(session, last_run)
                logbook.note(session, who, "restore", str(backup))
        memory.store(
            faults=alarms.merged(memory.guards.faults, _dangers(settings.database)),
            # On a new disk nobody knows what the heater did.
            heater_used=memory.guards.heater_used or not memory.path.exists(),
            last_run=last_run,
        )

    return backups.restore(backup, settings.database, settings.backup_folder, prepare)


def _dangers(database: Path) -> list[Alarm]:
    """A release that had no memory beside the database left them only there."""
    found = backups.ask(
        database, "SELECT kind, message FROM faults WHERE acknowledged_at IS NULL ORDER BY id"
    )
    if backups.ask(database, "SELECT id FROM runs WHERE state IN ('firing', 'main')"):
        found.append((alarms.MISFIRE, alarms.LOST_CHARGE))
    return [Alarm(kind=kind, message=message) for kind, message in found]


def _highest_run(settings: Settings) -> int:
    """The other backups are asked too, since the database may be past asking."""
    files = [settings.database, *settings.backup_folder.glob("*.sqlite")]
    return max(
        (n or 0 for file in files for (n,) in backups.ask(file, "SELECT max(id) FROM runs")), default=0
    )
