"""Everything that a run works with, put together once."""

import threading
from collections.abc import Callable

from bombcal.daemon.control.alarms import RELAY, Alarms, Notify
from bombcal.daemon.control.clock import Clock
from bombcal.daemon.control.instruments import Instruments
from bombcal.daemon.control.journal import Journal
from bombcal.daemon.control.progress import Progress
from bombcal.daemon.control.sampler import Sample, Sampler
from bombcal.daemon.control.switches import Switches
from bombcal.daemon.files.config import Config
from bombcal.daemon.store.database import Database
from bombcal.daemon.store.models import BathReading, Json


class Bench:
    def __init__(
        self, config: Config, database: Database, instruments: Instruments, clock: Clock, notify: Notify
    ) -> None:
        self.config, self.database, self.clock, self.notify = config, database, clock, notify
        self.wake = threading.Event()
        self.journal = Journal(database, clock)
        self.alarms = Alarms(self.journal, clock, notify)
        self.switches = Switches(instruments.relays, config.relays, clock, self._relay_stuck)
        self.sampler = Sampler(instruments, self.switches, clock, self.wake)
        self.progress: Progress | None = None
        self.last: Json | None = None
        """How the latest run ended. On a full disk this is the only record of it."""
        self.latest: Sample | None = None
        """The last good reading that is on the disk."""
        self.announce: Callable[[], None] = lambda: None

    def publish(self, sample: Sample) -> None:
        if sample.temperature_C is not None:
            self.latest = sample
        self.announce()

    def log_bath(self, sample: Sample, run_id: int | None) -> None:
        """Raises StoreError on a full disk: before ignition nothing is worth holding in memory."""
        row = BathReading(
            at=self.clock.wall(),
            run_id=run_id,
            temperature_C=sample.temperature_C,
            jacket_C=sample.jacket_C,
            raw=sample.raw,
            note=sample.note,
        )
        with self.database.transaction() as session:
            session.add(row)
        self.publish(sample)

    def _relay_stuck(self, message: str) -> None:
        progress = self.progress
        self.alarms.latch(RELAY, message, progress.run if progress else None)
