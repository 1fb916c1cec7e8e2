"""What `doctor` finds, and what a sensor lets through."""

import os
import shutil
from types import SimpleNamespace

import pytest

from bombcal.daemon.control.instruments import checkup
from bombcal.daemon.control.instruments.sensor import AboveHighest, Sensor
from bombcal.daemon.control.instruments.wiring import Instruments
from bombcal.drivers.thermometer import Reading
from support.stepped import HEATER, IGNITION, Thermometer


def verdicts(findings):
    return [f"{finding.verdict} {finding.part}" for finding in findings]


def of_the_instruments(rig, monkeypatch):
    instruments = SimpleNamespace(
        relays=rig.board, thermometer=rig.thermometer, jacket=rig.jacket, close=lambda: None
    )
    monkeypatch.setattr(checkup, "open_instruments", lambda _: instruments)
    return verdicts(checkup.check_instruments(rig.config))


@pytest.mark.parametrize(
    ("board", "verdict"),
    [
        ({}, "ok"),
        ({"closed": {IGNITION}}, "failed"),
        ({"closed": {HEATER}}, "failed"),
        ({"refuses": {HEATER}}, "failed"),
        ({"reachable": False}, "failed"),
        ({"reads_back": False}, "warning"),
    ],
)
def test_the_relays(rig, monkeypatch, board, verdict):
    vars(rig.board).update(board)
    assert of_the_instruments(rig, monkeypatch) == [f"{verdict} relays", "ok thermometer"]
    assert rig.board.pulses == []


@pytest.mark.parametrize(("reachable", "found"), [(True, ["ok", "warning"]), (False, ["failed"])])
def test_a_board_that_turns_out_not_to_release_itself(rig, monkeypatch, reachable, found):
    monkeypatch.setattr(type(rig.board), "releases_itself", True)
    assert of_the_instruments(rig, monkeypatch)[:-1] == ["ok relays"]
    rig.board.releases_itself, rig.board.reachable = False, reachable
    assert of_the_instruments(rig, monkeypatch)[:-1] == [f"{verdict} relays" for verdict in found]


def test_both_thermometers(rig, monkeypatch):
    rig.jacket = Thermometer(rig)
    rig.silence(0)
    assert of_the_instruments(rig, monkeypatch)[1:] == ["failed thermometer", "ok jacket"]
    assert "°C" in checkup.check_instruments(rig.config)[2].detail


@pytest.mark.parametrize(
    ("tables", "found"),
    [
        ({}, []),
        ({"relays": {"model": "lcus", "accept_relays_can_stay_closed": True}}, ["warning relays"]),
        ({"daemon": {"notify": ["no-such-program"]}}, ["failed notify"]),
        ({"daemon": {"notify": ["sh"]}}, []),
    ],
)
def test_the_installation(rig, tables, found):
    assert verdicts(checkup.check_installation(rig.configure(**tables).config)) == [
        "ok configuration",
        "ok data",
        *found,
    ]


def test_a_simulator_s_configuration_is_named(rig):
    config = rig.config.model_copy(update={"simulation": SimpleNamespace()})
    assert verdicts(checkup.check_installation(config))[-1] == "warning clock"


def test_the_data_folder(rig, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    assert verdicts(checkup.check_installation(rig.config))[1] == "failed data"
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert verdicts(checkup.check_installation(rig.config))[1] == "warning data"


def test_a_running_daemon_is_asked(rig):
    def found():
        return verdicts(checkup.check_daemon(rig.status, rig.config))[1:]

    assert rig.serve() and found() == ["ok relays"]
    rig.log_bath()
    assert found() == ["ok thermometer", "ok relays"]
    rig.silence(0), rig.board.stuck.add(HEATER), rig.board.closed.add(HEATER)
    rig.bench.switches.open_all(), rig.log_bath()
    assert found() == ["failed thermometer", "failed relays", "failed fault"]
    manual = SimpleNamespace(relays=SimpleNamespace(is_manual=True))
    assert any("button" in finding.detail for finding in checkup.check_daemon(rig.status, manual))


def sensor_that_reads(rig, value, calls, other_channel=None):
    model = SimpleNamespace(scale="", counting_time_s=None, prints_unasked=False, resolution_K=1e-4)
    instrument = SimpleNamespace(
        name="a meter",
        model=model,
        settings=SimpleNamespace(counting_time_s=0.0),
        longest_call_s=1.0,
        read=lambda _: Reading(raw=str(value), value=value),
        connect=lambda afresh=True: calls.append(afresh),
        interrupt=lambda: calls.append("interrupt"),
    )
    return Sensor(instrument, rig.config.thermometer, None, other_channel=other_channel)


def test_a_temperature_that_is_not_plausible_is_no_reading(rig):
    assert sensor_that_reads(rig, 22.9, []).read().temperature_C == 22.9
    with pytest.raises(AboveHighest, match="°F"):
        sensor_that_reads(rig, 73.2, []).read()


def test_a_second_channel_does_not_set_the_instrument_up_again(rig):
    calls = []
    sensor_that_reads(rig, 22.9, calls).connect()
    sensor_that_reads(rig, 22.9, calls, other_channel=2).connect()
    sensor_that_reads(rig, 22.9, calls).interrupt()
    assert calls == [True, False, "interrupt"]


def test_a_latched_fault_is_found_with_no_daemon(rig):
    assert checkup.check_memory(rig.config) == []
    rig.serve().bench.alarms.latch("misfire", "A misfire.", None)
    assert verdicts(checkup.check_memory(rig.config)) == ["failed fault"]


def test_a_board_that_cannot_give_the_pulse_is_found_beside_a_daemon(rig):
    rig.board.refuses = {IGNITION}
    assert verdicts(checkup.check_daemon(rig.serve().status, rig.config))[1:] == ["failed relays"]
    rig.board.refuses = set()
    rig.run()
    assert rig.status["problems"]["relays"] is None


def test_closing_the_instruments_lets_go_of_every_link():
    closed = []
    part = SimpleNamespace(interrupt=lambda: closed.append("sensor"), close=lambda: closed.append("link"))
    Instruments(part, None, part, SimpleNamespace(by_hardware={"port": part})).close()
    assert closed == ["sensor", "link", "link"]
