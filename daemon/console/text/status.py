"""The daemon's status, and its answer to an abort, in words."""

from bombcal.daemon.console.text.runs import STATE_WORDS, Json, local_time, minutes, table

_FIRED = {
    (False, False): "The bomb was not fired.",
    (False, True): "The bomb had been fired.",
    (
        True,
        False,
    ): "You had not been asked to press the button. If you did, and nothing burnt, that is a misfire.",
    (True, True): "You had been asked to press the button, so the bomb may have been fired.",
}


def state_in_words(status: Json) -> str:
    if status["run"] is None and status["faults"]:
        return "Stopped by a fault"
    if status.get("start_waiting"):
        return "A start is waiting"
    if status["run"] is None and any(status["problems"].values()):
        return "Not ready"
    return STATE_WORDS.get(status["state"], str(status["state"]))


def describe_status(status: Json) -> str:
    rows = [("State", f"{state_in_words(status)} ({status['state']})")]
    if status["run"]:
        rows.append(("Run", f"{status['run']}, {status['name']}"))
        gaps = f", {status['gaps']} missed" if status["gaps"] else ""
        rows.append(("Readings", f"{status['readings']} of {status['expected_readings']}{gaps}"))
    if status["state"] == "scheduled":
        rows.append(("Starts", local_time(status["start_at"])))
    for key, label, form in (
        ("temperature_C", "Water", lambda value: f"{value:.4f} °C, {status['reading_age_s']:.0f} s ago"),
        ("jacket_C", "Jacket", lambda value: f"{value:.3f} °C"),
        ("drift_K_per_s", "Drift", lambda value: f"{value * 6e4:+.2f} mK/min"),
        ("to_ignition_s", "Ignition in", minutes),
        ("to_end_s", "Ends in", minutes),
        ("notice", "Note", str),
    ):
        if status[key] is not None:
            rows.append((label, form(status[key])))
    rows += [(part.capitalize(), problem) for part, problem in status["problems"].items() if problem]
    if archive := status.get("archive"):
        from bombcal.daemon.console.text.archive import how_far_behind

        rows.append(("Archive", f"{how_far_behind(archive)}. {archive['problem'] or ''}"))
    if (last := status["last"]) and not status["run"]:
        said_below = any(fault["message"] == last["message"] for fault in status["faults"])
        rows.append(
            ("Last run", f"{last['run']}, {last['state']}. {'' if said_below else last['message'] or ''}")
        )
    rows += [("FAULT", fault["message"]) for fault in status["faults"]]
    return table(rows) + ("\nSTAND CLEAR OF THE BOMB" if status["stand_clear"] else "")


def describe_abort(answer: Json) -> str:
    lines = [
        f"Run {answer['run']}: {answer['state']}."
        if answer["run"]
        else "A start was waiting, and is cancelled.",
        _FIRED[bool(answer.get("manual")), answer["fired"]],
        "The relays are open."
        if answer["relays_open"]
        else "THE RELAYS MAY BE CLOSED. Switch off their supplies.",
    ]
    return "\n".join(lines + [fault["message"] for fault in answer["faults"]])
