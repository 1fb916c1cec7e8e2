"""What an operator meets on a bad day, through the real daemon and commands."""

import json
import os
import shutil
import signal
import sqlite3
import time
from contextlib import closing, suppress

import numpy as np
import pytest

from bombcal.daemon.console.client import Client
from bombcal.daemon.errors import BombcalError
from support import trials
from support.archive import exp02_columns
from support.lab import EXAMPLES, PATIENT, exp02_sheet, open_sheet, wait_for, write_lock

ESCAPE = "\x1b]0;owned\x07\x1b[2J"
TETRAZOLE = {"name": "1H-tetrazole", "formula": "CH2N4", "mass": "3.4 g"}


def assert_nothing_ran(lab):
    lab.until(lambda status: status["run"] is None)
    assert {state for (state,) in lab.query("SELECT state FROM runs")} <= {"aborted"}
    assert lab.ignitions() == 0


def test_an_abort_cancels_a_start_that_waits_for_a_locked_database(lab):
    lab.simulate().serve()
    with write_lock(lab.database):
        start = lab.send("start", sheet=exp02_sheet())
        abort = lab.command("abort")
    assert abort.returncode == 0 and "cancelled" in abort.stdout
    assert "cancelled" in start()["error"]["message"]
    assert_nothing_ran(lab)


@pytest.mark.parametrize("notes", ["", "#" * 150_000], ids=["short", "long"])
def test_an_abort_cancels_a_start_that_a_stopped_daemon_has_not_read(lab, notes):
    lab.simulate().serve()
    # The abort's connection is the older, so it is read first.
    with closing(Client(lab.socket)) as older:
        older.call("status")
        with lab.stalled():
            start = lab.send("start", sheet=(EXAMPLES / "exp02.toml").read_text() + notes)
            older._socket.sendall(b'{"jsonrpc": "2.0", "id": 1, "method": "abort"}\n')
        assert older._receive()["result"]["fired"] is False
    assert "cancelled" in start()["error"]["message"]
    assert_nothing_ran(lab)
    assert lab.run()["state"] == "finished"


@pytest.mark.parametrize("mishap", ["a typo", "another folder", "deletion"])
def test_status_and_abort_do_not_need_the_configuration(lab, mishap):
    lab.simulate().configure(thermometer=PATIENT).serve().hang("205")
    if mishap == "deletion":
        lab.config.unlink()
    else:
        lab.config.write_text(
            "[safety]\nceiling = 35 degC\n" if mishap == "a typo" else '[daemon]\ndata = "new"'
        )
    assert "drift before ignition" in lab.command("status").stdout
    assert "Run 1: aborted" in lab.command("abort").stdout and lab.ignitions() == 0


def stall_in_the_initial_period(lab, for_s, *options):
    """The run's end, and the simulated time at which the daemon woke."""
    lab.simulate(*options, speed=100, replay=None).serve()
    run = lab.start(open_sheet(readings_before=12, readings_after=12))
    lab.until(lambda status: status["readings"] >= 2)
    with lab.stalled(for_s):
        woke = lab.clock.now()
    return lab.finish(run), woke


@pytest.mark.parametrize("pacing", ["host", "instrument"])
def test_a_daemon_that_was_stopped_past_the_silence_limit_does_not_fire(lab, pacing):
    run, _ = stall_in_the_initial_period(lab, 240, "--pacing", pacing)
    assert run["state"] == "failed" and "held up" in run["message"] and lab.ignitions() == 0


def test_one_that_was_stopped_for_less_gives_the_whole_warning(lab):
    _, woke = stall_in_the_initial_period(lab, 95)
    assert lab.relay_changes("ignition")[0]["time_s"] >= woke + 30


def test_a_frozen_thermometer_is_not_fired_on_at_a_short_interval(lab):
    lab.simulate("--fault", "frozen-value@0").serve()
    run = lab.run(open_sheet(interval="0.5 s", readings_before=60))
    assert run["state"] == "failed" and "frozen" in run["message"] and lab.ignitions() == 0


def test_an_overload_of_tetrazole_is_refused(lab):
    with pytest.raises(BombcalError, match=r"energy limit.*Give compound\.energy"):
        lab.simulate().serve().start({"kind": "sample", "compound": TETRAZOLE})


def test_the_watch_on_a_welded_heater_outlasts_a_restart_and_an_acknowledgement(lab):
    lab.simulate("--relays", "lcus", "--fault", "heater-stuck", replay=None)
    lab.configure(thermometer=PATIENT, safety={"ceiling": "24 degC"}).serve()
    lab.hang("25", open_sheet(heat=True))
    assert lab.call("abort")["faults"] == []
    lab.stop_daemon()
    wait_for(lambda: lab.remote.truth()["temperature_C"] > 24)
    assert lab.serve().until(lambda status: status["faults"])["faults"][0]["kind"] == "overheated"
    assert "fault stays" in lab.command("acknowledge").stderr
    assert "Ready" not in lab.command("status").stdout and lab.command("doctor").returncode == 1


def test_amendments_made_at_once_with_no_daemon_are_all_kept(lab):
    lab.config.write_text('[daemon]\ndata = "."\n')
    lab.command("import", EXAMPLES / "exp02.toml", EXAMPLES / "exp02.csv")
    with write_lock(lab.database):
        both = [lab.launch("amend", 1, change) for change in ("notes=dry", "operator=someone")]
        # Time for both to read the sheet, as they would if they did not wait for the lock first.
        time.sleep(1)
    assert [outcome().returncode for outcome in both] == [0, 0]
    sheet = json.loads(lab.command("show", 1, "--json").stdout)["sheet"]
    assert (sheet["notes"], sheet["operator"]) == ("dry", "someone")


def test_a_restore_loses_no_misfire_and_uses_no_number_again(lab):
    backup = lab.simulate("--fault", "fuse-fails").serve().call("backup")["backup"]
    assert lab.run()["state"] == "misfire"
    lab.stop_daemon(signal.SIGTERM)
    newer = shutil.copy(backup, lab.folder / "newer.sqlite")
    with closing(sqlite3.connect(newer)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    assert "nothing was restored" in lab.command("restore", newer).stderr
    assert lab.query("SELECT state FROM runs") == [("misfire",)]
    assert lab.command("restore", backup).returncode == 0
    assert lab.serve().call("acknowledge")["acknowledged"][0]["kind"] == "misfire"
    assert lab.start() == 2


def test_a_lock_after_ignition_costs_no_reading_even_if_the_daemon_is_killed(lab):
    lab.simulate(speed=100, replay=None).serve()
    run = lab.start(open_sheet(interval="2 s", readings_before=20, readings_after=200))
    lab.until(lambda status: status["fired_s"])
    with write_lock(lab.database):
        began_s = lab.call("status")["elapsed_s"]
        status = lab.until(lambda status: status["problems"]["disk"])
        assert "locked" in status["problems"]["disk"] and "full" not in status["problems"]["disk"]
        spool = lab.folder / "held-readings.jsonl"
        wait_for(lambda: spool.exists() and spool.read_text().count("\n") > 48)
        lab.stop_daemon()
    lab.serve().finish(run)
    during = [row["note"] for row in lab.readings(run) if began_s < row["time_s"] < began_s + 90]
    assert len(during) >= 44 and not any(during)


def test_a_large_import_costs_no_reading(lab):
    lab.simulate(speed=100, replay=None).serve()
    columns = exp02_columns()
    times = np.linspace(10, 1400, 40_000)
    temperatures = np.interp(times, columns["times_s"], columns["temperatures_C"]).round(4)
    run = lab.start(open_sheet(readings_before=6, readings_after=2000))
    lab.until(lambda status: status["fired_s"])
    lab.call("import", sheet=open_sheet(), times_s=times.tolist(), temperatures_C=temperatures.tolist())
    assert lab.call("abort")["run"] == run and lab.call("show", run=run)["gaps"] == 0


@pytest.mark.parametrize("command", ["reduce", "start", "import"])
def test_an_error_does_not_pass_a_sheet_s_escapes_to_the_terminal(lab, command):
    lab.simulate().serve() if command == "start" else lab.config.write_text('[daemon]\ndata = "."\n')
    sheet = lab.folder / f"{ESCAPE}.toml"
    sheet.write_text(f'kind = "sample"\n{json.dumps(ESCAPE)} = 1')
    done = lab.command(command, sheet)
    assert done.returncode == 1 and "owned" in done.stderr and "\x1b" not in done.stderr


def test_exp02_on_a_bench_with_a_button(lab):
    lab.simulate("--relays", "manual", "--press-at", "440").serve()
    done = lab.command("start", EXAMPLES / "exp02.toml", "--wait", "--json")
    run = json.loads(done.stdout)
    assert (run["readings"], run["fired_s"]) == (140, pytest.approx(440, abs=2))
    assert run["result"]["energy_equivalent_J_per_K"] == pytest.approx(10141.06, abs=0.5)


def test_the_terminal_and_the_status_ask_for_the_button(lab):
    lab.simulate("--relays", "manual", speed=100, replay=None).serve()
    run = lab.start(open_sheet(readings_before=6, readings_after=12))
    watch = lab.launch("watch")
    lab.until(lambda status: status["press_button"])
    assert "Press the ignition button" in lab.command("status").stdout
    lab.remote.press_button()
    assert lab.finish(run)["state"] != "misfire" and "Press the ignition button" in watch().stderr


@pytest.mark.parametrize("first_seed", [0, 3])
def test_several_mishaps_in_one_run(lab, first_seed):
    trials.prepare(lab)
    assert all(trials.Trial(lab, seed).perform()["trials"] for seed in range(first_seed, first_seed + 3))


def test_a_start_that_is_interrupted_while_it_waits_is_cancelled(lab):
    lab.simulate().serve()
    with write_lock(lab.database):
        lab.launch("start", EXAMPLES / "exp02.toml")
        lab.until(lambda status: "start is waiting" in (status["notice"] or ""))
        lab._processes[-1].send_signal(signal.SIGINT)
        lab._processes[-1].wait()
        lab.until(lambda status: not status["start_waiting"])
    # Commands take turns, so once this is answered the start has had its own.
    lab.call("check", sheet=exp02_sheet())
    assert_nothing_ran(lab)


def test_a_program_need_not_wait_for_the_answer_to_its_start(lab):
    lab.simulate().serve()
    with lab.stalled(), closing(Client(lab.socket)) as hasty:
        hasty._socket.sendall(
            json.dumps({"jsonrpc": "2.0", "method": "start", "params": {"sheet": exp02_sheet()}}).encode()
            + b"\n"
        )
    assert lab.until(lambda status: status["last"])["last"]["state"] == "finished"


def test_a_log_that_nobody_reads_holds_up_no_run(lab):
    lab.simulate()
    os.mkfifo(log := lab.folder / "serve.log")
    pipe = os.open(log, os.O_RDWR | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        while os.write(pipe, b"."):
            pass
    assert lab.serve().run()["readings"] == 140
    os.close(pipe)
