"""Taking up what a crash or a power cut left behind."""

import logging

from bombcal.daemon.control import admission, alarms
from bombcal.daemon.control.alarms import LOST_CHARGE, LOST_TRACK
from bombcal.daemon.control.bench import Bench
from bombcal.daemon.control.instruments.switches import HEATER, IGNITION
from bombcal.daemon.control.run.button import LONGEST_WAIT_S
from bombcal.daemon.control.run.procedure import Run, not_fired
from bombcal.daemon.control.run.transitions import TABLE, Event, advance
from bombcal.daemon.files.sheets.sheet import parse_sheet
from bombcal.daemon.store import logbook, models, runs
from bombcal.daemon.store.models import Json
from bombcal.daemon.store.states import State, has_ended

log = logging.getLogger(__name__)

# After this long the bucket has forgotten the combustion, and someone may have taken the bomb out.
LONGEST_OUTAGE_S = 6 * 3600.0
CLOSED_IN: dict[str, str] = {State.HEATING: HEATER, State.FIRING: IGNITION}
MESSAGES = {
    State.CANCELLED: "The daemon restarted while this start was pending, so it was cancelled.",
    State.INTERRUPTED: "The daemon stopped before ignition. {not_fired}",
}


def recover(bench: Bench) -> Run | None:
    """Ends the runs that had not fired, and returns the one that had, ready to go on recording."""
    with bench.database.transaction() as session:
        unfinished = runs.in_states(session, list(TABLE))
    held = _take_up_held_readings(bench)
    resumed = None
    for row in unfinished:
        if relay := CLOSED_IN.get(row.state):
            bench.switches.suspect(relay)
            if relay == HEATER:
                bench.memory.note(heater_used=True)
            bench.switches.open_all()
        state = advance(State(row.state), Event.RESTART)
        if has_ended(state):
            _end(bench, row, state, MESSAGES[state].format(not_fired=not_fired(bench)))
        elif row is not unfinished[-1] or (resumed := _try_to_resume(bench, row, held)) is None:
            bench.alarms.latch(alarms.MISFIRE, LOST_CHARGE, row.id)
            _end(bench, row, advance(state, Event.FAULT), LOST_TRACK)
    guards = bench.memory.guards
    if guards.live_run not in (None, resumed and resumed.progress.run):
        # The database was replaced, or never learnt how the run ended.
        bench.alarms.latch(alarms.MISFIRE, LOST_CHARGE, None)
        bench.memory.note(live_run=None)
    bench.journal.write(lambda session: logbook.reserve_run_numbers(session, guards.last_run))
    return resumed


def restore_dial(bench: Bench) -> None:
    with bench.database.transaction() as session:
        last = logbook.last_dial(session)
    if last and bench.config.bridge and last.configured_ohms == bench.config.bridge.dial:
        bench.sampler.thermometer.dial_ohms = last.ohms


def _take_up_held_readings(bench: Bench) -> list[Json]:
    spool = bench.journal.spool
    held = spool.rows()
    with bench.database.transaction() as session:
        known = {run for run in {row["run_id"] for row in held} if session.get(models.Run, run)}
    if any(row["run_id"] not in known for row in held):
        # A backup from before the run has replaced the database, and this may be the run's only record.
        bench.journal.note(logbook.DAEMON, "kept", f"Readings of a run that is not here: {spool.set_aside()}")
    if held := [row for row in held if row["run_id"] in known]:
        bench.journal.write(lambda session: runs.add_readings(session, held), spool.clear)
    return held


def _end(bench: Bench, row: models.Run, state: State, message: str) -> None:
    bench.journal.change_run(row.id, state=state, message=message, ended_at=bench.clock.wall())
    bench.journal.note(logbook.DAEMON, state, message, row.id)
    bench.last = {"run": row.id, "state": state, "message": message, "fired": row.fired_s is not None}
    bench.notify({"event": "ended", "name": row.name, **bench.last})


def _try_to_resume(bench: Bench, row: models.Run, held: list[Json]) -> Run | None:
    try:
        return _resume(bench, row, held)
    except Exception:  # One damaged run must not keep the daemon from ever starting.
        log.exception("run %d cannot be resumed", row.id)
        return None


def _resume(bench: Bench, row: models.Run, held: list[Json]) -> Run:
    assert row.fired_s is not None
    with bench.database.transaction() as session:
        stored = runs.readings(session, row.id)
    by_number = {r["number"]: r for r in (*(r for r in held if r["run_id"] == row.id), *stored)}
    rows = [by_number[number] for number in sorted(by_number)]
    run = admission.new_run(bench, row.id, State(row.state), parse_sheet(row.sheet, f"run {row.id}"))
    progress = run.progress
    run.recorder.resume(row, rows)
    progress.fired_s = row.fired_s
    progress.rise_seen = (progress.trace.rise_since(row.fired_s) or 0.0) >= bench.config.safety.misfire_rise
    progress.last_number = (
        sum(r["time_s"] <= row.fired_s - bench.sampler.delay_s for r in rows)
        + progress.procedure.readings_after
    )
    if run.recorder.elapsed() - rows[-1]["time_s"] > LONGEST_OUTAGE_S:
        progress.last_number = run.recorder.number
    waited_s = run.recorder.elapsed() - row.fired_s
    if bench.switches.is_manual and row.state == State.FIRING and waited_s < LONGEST_WAIT_S:
        progress.awaits_press = True
    else:
        run.move(Event.RESTART)
    return run
