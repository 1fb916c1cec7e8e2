"""Queries on series."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from bombcal.daemon.errors import BombcalError
from bombcal.daemon.store.models import Member, Series


def find(session: Session, name: str) -> Series | None:
    return session.scalar(select(Series).where(Series.name == name))


def get(session: Session, name: str) -> Series:
    series = find(session, name)
    if series is None:
        raise BombcalError(f'There is no series "{name}". `bombcal series list` lists them.')
    return series


def newest_first(session: Session) -> Sequence[Series]:
    return session.scalars(select(Series).order_by(Series.id.desc())).all()


def members(session: Session, series: Series) -> Sequence[Member]:
    return session.scalars(select(Member).where(Member.series_id == series.id).order_by(Member.run_id)).all()


def holding(session: Session, run_id: int) -> Sequence[str]:
    """The series in which the run counts."""
    counts = Member.run_id == run_id, Member.excluded_because.is_(None)
    return session.scalars(select(Series.name).join(Member).where(*counts)).all()
