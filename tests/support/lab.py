"""A whole bench for a test: the simulators and the daemon as real processes, in one folder."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
import tomllib
from contextlib import closing
from pathlib import Path

import tomli_w

from bombcal.daemon.console.client import Client

EXAMPLES = Path(__file__).parents[2] / "examples"
EXP02_CURVE = EXAMPLES / "exp02.csv"
BOMBCAL = [sys.executable, "-P", "-m", "bombcal.daemon.console"]
PATIENCE_S = 120
PATIENT = {"timeout": "120 s"}


def exp02_sheet():
    return tomllib.loads((EXAMPLES / "exp02.toml").read_text())


def open_sheet(**procedure):
    """EXP#02's charge, with the periods left to be found and the given procedure."""
    sheet = exp02_sheet()
    del sheet["rise"]
    sheet["procedure"] |= {"heat": False, "settle": False, **procedure}
    return sheet


def wait_for(condition, what="the condition"):
    give_up = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < give_up, f"timed out waiting for {what}"
        time.sleep(0.005)
    return value


def run_command(*arguments, env=None):
    return subprocess.run(
        [*BOMBCAL, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
        env=os.environ | (env or {}),
    )


class Lab:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.config = self.folder / "bombcal.toml"
        self.socket = self.folder / "bombcal.sock"
        self.database = self.folder / "bombcal.sqlite"
        self.daemon = self.simulator = self.ready = None
        self._processes = []

    def spawn(self, command, *options, env=None):
        """Starts a command that prints one JSON line when ready; returns the process and that line."""
        log = self.folder / f"{command}.log"
        with log.open("ab") as errors:
            process = subprocess.Popen(
                [*BOMBCAL, command, "--json", *map(str, options)],
                stdout=subprocess.PIPE,
                stderr=errors,
                env=os.environ | (env or {}),
            )
        self._processes.append(process)
        ready = json.loads(process.stdout.readline() or "{}")
        assert ready and "error" not in ready, log.read_text()
        return process, ready

    def simulate(self, *options, speed=5000, replay=EXP02_CURVE):
        options = [*options, "--replay", replay] if replay else options
        self.simulator, _ = self.spawn("simulate", "--dir", self.folder, "--speed", speed, *options)
        return self

    def configure(self, **tables):
        document = tomllib.loads(self.config.read_text())
        for name, table in tables.items():
            document[name] = document.get(name, {}) | table
        self.config.write_text(tomli_w.dumps(document))
        return self

    def serve(self, env=None):
        self.daemon, self.ready = self.spawn("serve", "--config", self.config, env=env)
        return self

    def stop_daemon(self, how=signal.SIGKILL):
        self.daemon.send_signal(how)
        self.daemon.stdout.close()
        return self.daemon.wait(PATIENCE_S)

    def close(self):
        for process in reversed(self._processes):
            process.kill()
            process.wait()
            process.stdout.close()

    @property
    def remote(self):
        from bombcal.simulators.remote import Remote

        return Remote(self.folder)

    def call(self, method, **params):
        with closing(Client(self.socket)) as client:
            return client.call(method, **params)

    def command(self, *arguments):
        return run_command(*arguments, env={"BOMBCAL_CONFIG": str(self.config)})

    def start(self, sheet=None, **params):
        return self.call("start", sheet=sheet or exp02_sheet(), **params)["run"]

    def until(self, condition):
        """The first status that meets the condition."""
        with closing(Client(self.socket)) as client:
            return wait_for(lambda: condition(status := client.call("status")) and status)

    def finish(self, run):
        self.until(lambda status: status["run"] != run)
        return self.call("show", run=run)

    def run(self, sheet=None):
        return self.finish(self.start(sheet))

    def hang(self, moment, sheet=None, **params):
        """Starts a run and pins it at a moment, however slow the machine. Needs PATIENT's time-out."""
        self.remote.inject(f"hung-call@{moment}")
        run = self.start(sheet, **params)
        wait_for(
            lambda: "hung-call" not in (truth := self.remote.truth())["faults"] + truth["waiting_faults"]
        )
        return run

    def readings(self, run):
        return self.call("readings", run=run)["readings"]

    def relay_changes(self, relay):
        lines = (self.folder / "relays.jsonl").read_text().split("\n")[:-1]
        return [change for change in map(json.loads, lines) if change["relay"] == relay]

    def ignitions(self):
        return sum(change["closed"] for change in self.relay_changes("ignition"))

    def relays_are_open(self):
        return not any(
            change["closed"] for name in ("ignition", "heater") for change in self.relay_changes(name)[-1:]
        )

    def query(self, sql, *values):
        with closing(sqlite3.connect(self.database, timeout=30)) as connection, connection:
            return connection.execute(sql, values).fetchall()
