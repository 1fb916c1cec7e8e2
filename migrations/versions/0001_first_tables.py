"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(name: str, kind: Any, *extra: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *extra, nullable=False, **options)


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _run(**options: Any) -> sa.Column[int]:
    return sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), **options)


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def upgrade() -> None:
    op.create_table(
        "runs",
        _id(),
        _required("state", sa.String, index=True),
        _required("kind", sa.String),
        _required("name", sa.String),
        _required("created_at", sa.Double),
        _required("created_by", sa.String),
        _required("version", sa.String),
        _required("relative", sa.Boolean),
        sa.Column("request_id", sa.String, unique=True),
        *_optional(sa.String, "message", "imported_from", "thermometer", "scale", "clock_identity"),
        *_optional(sa.Double, "start_at", "ended_at", "zero_monotonic", "zero_at", "fired_s"),
        *(_required(name, sa.JSON) for name in ("sheet_as_sent", "sheet", "settings")),
    )
    op.create_table(
        "readings",
        _run(primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        _required("time_s", sa.Double),
        *_optional(sa.Double, "temperature_C", "recorded_at", "ohms", "volts", "dial_ohms", "jacket_C"),
        *_optional(sa.String, "period", "raw", "note"),
    )
    op.create_table(
        "revisions",
        _id(),
        _run(nullable=False, index=True),
        _required("created_at", sa.Double),
        *(_required(name, sa.String) for name in ("created_by", "version")),
        *(_required(name, sa.JSON) for name in ("changes", "sheet")),
        *_optional(sa.JSON, "probe", "result"),
        sa.Column("problem", sa.String),
    )
    op.create_table(
        "events",
        _id(),
        _required("at", sa.Double),
        _run(index=True),
        _required("who", sa.String),
        _required("action", sa.String, index=True),
        _required("detail", sa.String),
    )
    op.create_table(
        "faults",
        _id(),
        _required("at", sa.Double),
        _run(),
        *(_required(name, sa.String) for name in ("kind", "message")),
        sa.Column("acknowledged_at", sa.Double),
    )
    op.create_table(
        "bath",
        _id(),
        _required("at", sa.Double, index=True),
        _run(),
        *_optional(sa.Double, "temperature_C", "jacket_C"),
        *_optional(sa.String, "raw", "note"),
    )
    op.create_table(
        "series",
        _id(),
        _required("name", sa.String, unique=True),
        _required("kind", sa.String),
        _required("created_at", sa.Double),
        *_optional(sa.Double, "phase_change_kJ_per_mol", "phase_change_uncertainty_kJ_per_mol"),
    )
    op.create_table(
        "series_runs",
        sa.Column("series_id", sa.Integer, sa.ForeignKey("series.id"), primary_key=True),
        _run(primary_key=True),
        sa.Column("excluded_because", sa.String),
    )
    op.create_table(
        "dial_settings", _id(), _required("ohms", sa.Double), _required("configured_ohms", sa.Double)
    )
    for table in ("readings", "revisions"):
        for verb in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} never change'); END"
            )
