"""Starting, aborting and acknowledging."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from bombcal.daemon.control import admission
from bombcal.daemon.control.run.procedure import Run
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.store.database import Database
from support.lab import open_sheet, wait_for, write_lock


def test_an_abort_cancels_a_start_that_has_arrived_and_its_resending(rig):
    with rig.serve().controller.expecting() as request:
        assert "start is waiting" in rig.status["notice"] and rig.status["start_waiting"]
        assert rig.controller.abort("a test") == (None, True)
        assert not rig.status["start_waiting"] and rig.status["notice"] is None
        with pytest.raises(BombcalError, match="cancelled by a test"):
            rig.controller.start(request, open_sheet(), "sheet", "someone", None, "once")
    assert rig.controller.abort("a test") == (None, False)
    with pytest.raises(BombcalError, match="sent before"):
        rig.serve().start(request_id="once")
    assert rig.call("runs")["runs"] == [] and rig.run()["state"] == "finished"


@pytest.mark.parametrize(("delay_s", "state"), [(None, "aborted"), (3600, "cancelled")])
def test_an_abort_cancels_a_start_that_waits_for_the_database(rig, monkeypatch, delay_s, state):
    waiting, admit = threading.Event(), admission.admit
    monkeypatch.setattr(admission, "admit", lambda *given: (waiting.set(), admit(*given))[1])
    with ThreadPoolExecutor() as pool:
        with write_lock(rig.serve().config.database):
            start = pool.submit(rig.start, at=delay_s and rig.clock.wall() + delay_s)
            wait_for(waiting.is_set)
            rig.controller.abort("a test")
        with pytest.raises(BombcalError, match="cancelled"):
            start.result()
    assert rig.finish()["state"] == state and rig.clock.time == 0


def test_an_abort_cancels_a_start_whose_command_was_still_loading(rig):
    rig.serve().controller.abort("a test")
    with pytest.raises(BombcalError, match="cancelled"):
        rig.start(asked_ago_s=600)


def test_an_abort_of_another_run_changes_nothing(rig):
    with pytest.raises(BombcalError, match="Run 1 is not in progress"):
        rig.serve().controller.abort("a test", 1)
    paused = rig.pause(55)
    rig.start(), paused()
    with pytest.raises(BombcalError, match="Run 2 is not in progress"):
        rig.controller.abort("a test", 2)
    assert rig.controller.abort("a test", 1)[0].run == 1 and rig.finish()["state"] == "aborted"
    assert rig.run()["state"] == "finished"


def test_a_request_that_is_sent_again_begins_nothing(rig):
    rig.finish(rig.start(request_id="once")["run"])
    assert rig.start(request_id="once")["run"] == 1 and rig.status["run"] is None


def test_a_request_that_was_refused_may_be_sent_again(rig):
    with pytest.raises(BombcalError, match="too soon"):
        rig.start(request_id="once", interval="1 s", readings_after=12)
    assert rig.start(request_id="once")["run"] == 1


def test_nothing_starts_or_is_acknowledged_during_a_run(rig):
    paused = rig.pause(55)
    rig.start(), paused()
    with pytest.raises(BombcalError, match="Run 1 is in progress"):
        rig.start()
    rig.bench.alarms.latch("relay", "A relay is suspect.", 1)
    with pytest.raises(BombcalError, match="when it has ended"):
        rig.controller.acknowledge("a test")


def test_nothing_starts_on_a_full_disk_or_while_the_daemon_stops(rig, monkeypatch):
    controller = rig.serve().controller
    with monkeypatch.context() as patch, pytest.raises(BombcalError, match="disk is full"):
        patch.setattr(Database, "free_bytes", lambda _: 0)
        rig.start()
    controller.close()
    with pytest.raises(BombcalError, match="stopping"):
        rig.start()


def test_an_acknowledgement_is_logged_and_lasts(rig):
    with pytest.raises(BombcalError, match="no fault"):
        rig.serve().controller.acknowledge("a test")
    for _ in range(2):
        rig.bench.alarms.latch("relay", "A relay is suspect.", None)
    assert len(rig.told) == len(rig.controller.acknowledge("a test")) == 1
    assert rig.faults == rig.serve().faults == [] and rig.call("log")["events"][-1]["action"] == "acknowledge"


def test_a_fault_is_not_acknowledged_ahead_of_its_own_record(rig):
    go_on = threading.Event()
    rig.serve().bench.journal.write(lambda _: None, lambda: go_on.wait(60))
    wait_for(lambda: rig.bench.journal.catch_up(0.05) is False)
    rig.bench.alarms.latch("relay", "A relay is suspect.", None)
    threading.Timer(0.1, go_on.set).start()
    rig.controller.acknowledge("a test")
    assert rig.serve().faults == []


def test_a_start_waits_out_a_short_lock(rig):
    rig.serve()
    with ThreadPoolExecutor() as pool:
        with write_lock(rig.config.database):
            rig.log_bath()
            start, attempts = pool.submit(rig.start), rig.bench.journal._attempts
            wait_for(lambda: rig.bench.journal._attempts > attempts + 3)
        assert start.result()["run"] == 1


@pytest.mark.parametrize(("late_s", "state"), [(599, "finished"), (601, "cancelled")])
def test_a_delayed_start_that_is_long_overdue_is_cancelled(rig, late_s, state):
    rig.start(at=rig.clock.wall() + 3600)
    rig.controller.start_is_due(2), rig.log_bath()
    assert rig.status["state"] == "scheduled"
    rig.clock.wall_offset += 3590 + late_s
    rig.controller.start_is_due(1)
    assert rig.finish()["state"] == state
    rig.controller.start_is_due(1)


def test_a_delayed_start_that_has_begun_is_not_begun_or_cancelled_again(rig):
    paused = rig.pause(55)
    rig.start(at=rig.clock.wall() + 1), rig.controller.start_is_due(1), paused()
    rig.clock.wall_offset += 3600
    rig.controller.start_is_due(1)
    assert not rig.bench.wake.is_set()


def test_a_delayed_start_can_be_aborted_and_does_not_outlive_the_daemon(rig):
    rig.start(at=rig.clock.wall() + 60), rig.controller.abort("a test")
    assert rig.finish()["state"] == "cancelled"
    rig.start(at=rig.clock.wall() + 60), rig.close()
    assert rig.call("show", run=2)["state"] == "cancelled"


@pytest.mark.parametrize("delay_s", [-1, 7 * 86_400 + 1])
def test_a_delayed_start_lies_in_the_coming_week(rig, delay_s):
    with pytest.raises(BombcalError, match="next seven days"):
        rig.start(at=rig.clock.wall() + delay_s)


def test_heating_needs_a_heater_and_a_target_under_the_ceiling(rig):
    with pytest.raises(BombcalError, match="below the ceiling"):
        rig.start(heat=True, start_temperature="35 degC")
    assert rig.run(start_temperature="35 degC")["state"] == "finished"
    rig.config = rig.config.model_copy(
        update={"relays": rig.config.relays.model_copy(update={"heater": None})}
    )
    with pytest.raises(BombcalError, match="no heater relay"):
        rig.serve().start(heat=True)
    assert rig.start()["run"] == 2


def test_an_overload_is_refused_at_the_start(rig):
    sheet = open_sheet()
    sheet["compound"]["mass"] = "1.3 g"
    with pytest.raises(BombcalError, match="energy limit"):
        rig.start(sheet)


def test_what_a_start_warns_of(rig):
    def codes(**changes):
        return [notice.code for notice in admission.check(rig.bench, open_sheet() | changes, "sheet").notices]

    rig.serve()
    assert codes() == [] and codes(kind="sample") == ["no-calibration"]
    assert codes(kind="sample", calorimeter={"energy_equivalent": "1000 kJ/K"}) == ["small-rise"]
    rig.thermometer.paced_by_instrument, rig.thermometer.counting_time_s = True, 9.0
    assert codes() == ["instrument-paced"]


def test_a_start_whose_sender_has_hung_up_is_cancelled(rig):
    with (
        rig.serve().controller.expecting(sender_left=lambda: True) as request,
        pytest.raises(BombcalError, match="hung up"),
    ):
        rig.controller.start(request, open_sheet(), "sheet", "someone", None, None)


def test_watchers_hear_of_the_start_each_reading_the_end_and_an_acknowledgement(rig):
    rig.board.lights = False
    rig.run(), rig.settle()
    told = [status for _, status in rig.statuses]
    assert {*range(1, 26)} <= {status["readings"] for status in told} and told[-1]["state"] == "idle"
    rig.controller.acknowledge("a test")
    assert rig.statuses[-1][1]["faults"] == []
    rig.start(at=rig.clock.wall() + 60)
    assert (
        rig.statuses[-1][1]["state"] == "scheduled"
        and rig.call("log", run=2)["events"][0]["action"] == "start"
    )


def test_the_bath_log_neither_piles_up_nor_stands_before_a_run(rig):
    go_on, readings = threading.Event(), []
    rig.thermometer.alter = lambda celsius: (readings.append(rig.status["state"]), celsius)[1]
    rig.serve().controller._tasks.put(lambda: go_on.wait(60))
    for _ in range(3):
        rig.controller.request_bath_reading()
    go_on.set(), rig.settle(), go_on.clear()
    assert readings == ["idle"]
    rig.controller._tasks.put(lambda: go_on.wait(60))
    rig.controller.request_bath_reading(), rig.start(), go_on.set(), rig.finish()
    assert readings[1] == "initial"


def test_a_run_that_is_queued_at_shutdown_is_ended(rig):
    rig.serve().controller._tasks.put(lambda: rig.bench.wake.wait(60))
    rig.start(), rig.close()
    assert rig.call("show", run=1)["state"] == "interrupted"


def test_a_run_that_fails_in_ending_still_frees_the_bench(rig, monkeypatch):
    monkeypatch.setattr(Run, "perform", lambda _: 1 / 0)
    rig.start()
    assert wait_for(lambda: rig.status["last"])["state"] == "failed"
