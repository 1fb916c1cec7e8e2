"""The daemon's status, as the page words it."""

from bombcal.daemon.console.client import Json
from bombcal.daemon.console.text.archive import how_far_behind as how_far_behind
from bombcal.daemon.console.text.runs import STATE_WORDS, minutes
from bombcal.daemon.console.text.status import state_in_words

STAGES = {
    "Prepare": ("scheduled", "checking", "heating", "settling"),
    "Drift": ("initial",),
    "Fire": ("firing",),
    "Rise": ("main",),
    "Drift after": ("final",),
    "Result": ("reducing",),
}
OLD_READING_S = 90.0
_ENDINGS = {"finished": "good", "unreduced": "caution", "misfire": "bad", "failed": "bad"}


def state(status: Json | None) -> str:
    return "Not connected" if status is None else state_in_words(status)


def tone(status: Json | None) -> str:
    if status is None or status["faults"]:
        return "bad"
    if any(status["problems"].values()):
        return "caution"
    return "good" if is_idle(status) else "busy"


def is_idle(status: Json) -> bool:
    return status["run"] is None and not status.get("start_waiting")


def run_tone(run_state: str) -> str:
    return "busy" if is_going(run_state) else _ENDINGS.get(run_state, "plain")


def is_going(run_state: str) -> bool:
    return run_state in STATE_WORDS


def owes_acid(run: Json) -> bool:
    return not {"nitric_acid", "titration"} & set(run["sheet"].get("analysis", {}))


def stage(status: Json) -> int:
    return next((at for at, states in enumerate(STAGES.values()) if status["state"] in states), 0)


def is_stale(status: Json) -> bool:
    age = status["reading_age_s"]
    return age is None or bool(status["problems"]["thermometer"]) or age / status["speed"] > OLD_READING_S


def why_stand_clear(status: Json) -> str:
    if status.get("awaits_press"):
        return str(status["notice"] or "")
    if status["to_ignition_s"] is not None:
        due = status["to_ignition_s"]
        return f"Ignition in {minutes(due)}" if due >= 1 else "It may fire at any moment"
    return "The bomb has been fired" if status["run"] else "Misfire: the charge may still be live"


def for_the_page(message: str) -> str:
    """The daemon names commands, where the page has buttons."""
    message = message.replace("run `bombcal acknowledge`", "acknowledge the fault")
    return message.replace("stop it with `bombcal abort`", "abort it")


def duration(seconds: float) -> str:
    whole, rest = divmod(round(seconds), 60)
    return " ".join(filter(None, [f"{whole} min" * bool(whole), f"{rest} s" * bool(rest or not whole)]))
