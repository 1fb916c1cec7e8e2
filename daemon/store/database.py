"""Opening the database, and bringing its tables up to date."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, create_engine, event
from sqlalchemy.exc import DBAPIError, IntegrityError
from sqlalchemy.orm import Session

from bombcal import migrations
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.store import backups

MIGRATIONS = Path(migrations.__file__).parent
ROOM_FOR_A_RUN = 8 * 2**20
RESERVE = 2**20


class StoreError(BombcalError):
    """The disk is full or failing, or the file is damaged. The transaction changed nothing."""


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._engine = create_engine(URL.create("sqlite", database=str(path)), connect_args={"timeout": 10})
        event.listen(self._engine, "connect", _make_durable)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """When the block ends, what it wrote is on the disk."""
        try:
            with Session(self._engine, expire_on_commit=False) as session, session.begin():
                yield session
        except IntegrityError:
            raise
        except DBAPIError as error:
            raise StoreError(
                f"{self.path}: {error.orig}. Make room on the disk if it is full; "
                "if the file is damaged, use `bombcal restore`."
            ) from None

    def require_room(self) -> None:
        free = shutil.disk_usage(self.path.parent).free
        if free < ROOM_FOR_A_RUN:
            raise StoreError(
                f"{self.path.parent}: the disk is full ({free // 1024} KiB left). Make room on it."
            )

    def prepare(self, backup_folder: Path) -> None:
        """SQLite needs room even to open a file, and a fired run may be waiting, so some is reserved."""
        reserve = self.path.with_suffix(".reserve")
        try:
            self.migrate(backup_folder)
        except StoreError:
            reserve.unlink(missing_ok=True)
            self.migrate(backup_folder)
        with suppress(OSError, StoreError):
            self.require_room()
            if not reserve.exists():
                reserve.write_bytes(os.urandom(RESERVE))

    def is_current(self) -> bool:
        return self._format() == _formats(_alembic(MIGRATIONS))[0]

    def migrate(self, backup_folder: Path, scripts: Path = MIGRATIONS) -> None:
        """Backs up first, and applies all the steps or none."""
        config, current = _alembic(scripts), self._format()
        known = _formats(config)
        if current == known[0]:
            return
        if current is not None:
            if current not in known:
                raise BombcalError(
                    f"{self.path} was written by a newer bombcal (format {current}). Upgrade bombcal."
                )
            backups.back_up(self.path, backups.dated_name(backup_folder, f"format-{current}"))
        with self.transaction() as session:
            connection = config.attributes["connection"] = session.connection()
            # The sqlite3 module would otherwise commit each CREATE by itself.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            command.upgrade(config, "head")

    def close(self) -> None:
        self._engine.dispose()

    def _format(self) -> str | None:
        with self.transaction() as session:
            return MigrationContext.configure(session.connection()).get_current_revision()


def _alembic(scripts: Path) -> Config:
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


def _formats(config: Config) -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]


def _make_durable(connection: Any, _record: Any) -> None:
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}")
