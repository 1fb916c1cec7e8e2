"""The page of the present moment, and the poll that keeps every page up to date."""

import hashlib
import threading
import time
from collections.abc import Callable
from datetime import datetime
from statistics import linear_regression
from typing import Any

from starlette.responses import JSONResponse, Response

from bombcal.daemon.console.client import Json
from bombcal.daemon.console.web import status_words
from bombcal.daemon.console.web.visit import Visit, macros, see, whole_number
from bombcal.daemon.errors import BombcalError

MOST_POINTS = 1500
BATH_SPAN_S, BATH_DRIFT_S = 3600.0, 180.0
BATH_FRESH_S, TURN_WAIT_S = 2.0, 0.5


def page(visit: Visit) -> Response:
    return visit.page("now.html")


class Poll:
    """All open pages share what is fetched, so ten of them ask little more of the daemon than one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._key: list[object] = []
        self._kept: tuple[Json | None, Json] = (None, {})

    def __call__(self, visit: Visit) -> Response:
        status, live = visit.glance("status"), macros("live.html")
        answer = {"status": status, "title": status_words.state(status)}
        parts = {name: getattr(live, name)(status) for name in ("pill", "abort", "why_clear", "faults")}
        if "curve" in visit.query:
            last, curve = self._stored(visit, status)
            drift = status["drift_K_per_s"] if status["run"] else curve.get("drift_K_per_s")
            parts |= {name: getattr(live, name)(status) for name in ("state", "temperature", "health")}
            parts |= {"figures": live.figures(status, drift), "last": live.last(last)}
            if curve and curve["version"] != visit.query["curve"]:
                answer["curve"] = curve
        return JSONResponse({**answer, "parts": parts})

    def _stored(self, visit: Visit, status: Json) -> tuple[Json | None, Json]:
        """The last run and the curve. A slow or broken database must not hold back a warning."""
        key = [status[name] for name in ("run", "readings", "gaps", "fired_s", "last")]
        key.append(time.monotonic() // BATH_FRESH_S if status["elapsed_s"] is None else None)
        if self._lock.acquire(timeout=TURN_WAIT_S):
            try:
                if key != self._key:
                    last = None if status["run"] else _last_run(visit, status)
                    is_recording = status["elapsed_s"] is not None
                    curve = _run_curve(visit, status) if is_recording else _bath_curve(visit, status, last)
                    self._key, self._kept = key, (last, curve)
            except BombcalError:
                pass
            finally:
                self._lock.release()
        return self._kept if self._key[:1] == key[:1] else (None, {})


def abort(visit: Visit) -> Response:
    typed = visit.form.get("run")
    run = None if typed == "waiting" else whole_number(typed, "The run to abort")
    if run is None and _status_shows(visit, lambda status: status["fired_s"] is not None):
        # The button is from an old page, and the sample is spent.
        message = "That start is no longer waiting, and a run has fired since. Use that run's own button."
        return visit.page("problem.html", 409, heading="NOT ABORTED", message=message, waits=False)
    try:
        answer = visit.change("abort", run=run)
    except BombcalError as error:
        if _status_shows(visit, status_words.is_idle):
            return see("/")
        message = f"{error} To be sure that it cannot fire, switch off the ignition unit's supply."
        return visit.page("problem.html", 503, heading="NOT ABORTED", message=message, waits=False)
    if not answer["relays_open"]:
        message = "Switch off the supplies of the ignition unit and the heater, and keep clear of the bomb."
        return visit.page("problem.html", heading="THE RELAYS MAY BE CLOSED", message=message, waits=False)
    return see("/")


def acknowledge(visit: Visit) -> Response:
    # A second click finds nothing left to do, which is no error.
    if visit.glance("status")["faults"]:
        visit.change("acknowledge")
    return see("/")


def _status_shows(visit: Visit, condition: Callable[[Json], bool]) -> bool:
    try:
        return condition(visit.glance("status"))
    except BombcalError:
        return False


def _last_run(visit: Visit, status: Json) -> Json | None:
    if last := status["last"]:
        return visit.glance("show", run=last["run"])
    newest = visit.glance("runs", limit=1)["runs"]
    return visit.glance("show", run=newest[0]["run"]) if newest else None


def _run_curve(visit: Visit, status: Json) -> Json:
    rows = visit.glance("readings", run=status["run"])["readings"]
    ignition_s = status["fired_s"]
    if ignition_s is None:
        ignition_s = status["elapsed_s"] + status["to_ignition_s"]
    return _plotted(
        [(row["time_s"] / 60, row["temperature_C"]) for row in rows],
        x_label="minutes from the first reading",
        x_range=(0, (status["elapsed_s"] + status["to_end_s"]) / 60),
        ignition=ignition_s / 60,
        fired=status["fired_s"] is not None and not status.get("awaits_press"),
    )


def _bath_curve(visit: Visit, status: Json, last: Json | None) -> Json:
    """Of this run's heating and settling, or of the time since the last run: earlier water is gone."""
    rows, speed = visit.glance("bath")["readings"], 1.0
    if status["run"] and status["state"] != "scheduled":
        rows, speed = [row for row in rows if row["run"] == status["run"]], status["speed"]
    elif last and last["ended_at"] and not last["imported_from"]:
        rows = [row for row in rows if _seconds(row["at"]) > _seconds(last["ended_at"])]
    points = [
        (speed * (_seconds(row["at"]) - _seconds(rows[-1]["at"])), row["temperature_C"]) for row in rows
    ]
    points = [point for point in points if -BATH_SPAN_S <= point[0] <= 0]
    recent = {at: value for at, value in points if at >= -BATH_DRIFT_S and value is not None}
    return _plotted(
        [(at / 60, value) for at, value in points],
        x_label="minutes ago",
        x_range=(min([-300.0, *(at for at, _ in points)]) / 60, 0),
        drift_K_per_s=linear_regression([*recent], [*recent.values()]).slope if len(recent) >= 6 else None,
    )


def _seconds(iso: str) -> float:
    return datetime.fromisoformat(iso).timestamp()


def _plotted(points: list[tuple[float, float | None]], **labels: Any) -> Json:
    step = 1 + len(points) // MOST_POINTS
    curve = {"points": points[::-step][::-1], **labels}
    return {**curve, "version": hashlib.sha256(repr(curve).encode()).hexdigest()[:16]}
