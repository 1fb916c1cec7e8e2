"""Which instruments stand on the bench, how they are cabled, and the configuration that says so."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from bombcal.simulators import circuit
from bombcal.simulators.bench import WIRING, Bench
from bombcal.simulators.thermal import JACKET_C
from bombcal.simulators.wire import boards, meters, scpi
from bombcal.simulators.wire.adapters import Ar488, Prologix, Vxi11Gateway
from bombcal.simulators.wire.device import Device, DirectLine, Meter, PrintedLine
from bombcal.simulators.wire.ports import Port, SerialPort, TcpPort

Table = dict[str, Any]
BUS_LINKS = ("prologix-ethernet", "prologix-usb", "ar488", "vxi-11")
_USB_ADAPTERS = {"prologix-usb": Prologix, "ar488": Ar488}
_JACKET_ADDRESS, _RELAYS_ADDRESS = 23, 5
_TIMEOUT = "2 s"
_PROBE = {
    "equation": "callendar",
    "r0": f"{circuit.R0_OHMS} ohm",
    "alpha": circuit.ALPHA,
    "delta": circuit.DELTA,
}
_BRIDGE = {
    "dial": f"{circuit.DIAL_OHMS} ohm",
    "arms": f"{circuit.ARM_OHMS:g} ohm",
    "current": "0.001 A",
    "offset": f"{circuit.THERMAL_EMF_V} V",
    "meter_range": "0.003 V",
}


@dataclass(frozen=True)
class _Kind:
    model: str
    meter: type[Meter]
    links: tuple[str, ...]
    """The first is the default."""
    address: int = 0
    on_bridge: bool = False
    settings: Table = field(default_factory=dict)


_ANY_PORT = (*BUS_LINKS, "serial")
THERMOMETERS = {
    "hp-2804a": _Kind("hp-2804a", meters.Hp2804a, BUS_LINKS, 13),
    "keithley-182": _Kind("keithley-182", meters.Keithley182, BUS_LINKS, 7, on_bridge=True),
    "keithley-2182a": _Kind("keithley-2182a", scpi.Keithley2182a, _ANY_PORT, 7, on_bridge=True),
    "keysight-34420a": _Kind("keysight-34420a", scpi.Keysight34420a, _ANY_PORT, 22),
    "keysight-34420a-bridge": _Kind("keysight-34420a", scpi.Keysight34420a, _ANY_PORT, 22, on_bridge=True),
    "isotech-millik": _Kind("isotech-millik", meters.IsotechMillik, ("socket", "serial")),
    "fluke-1502a": _Kind("fluke-1502a", meters.Fluke1502a, ("serial",)),
    "printing": _Kind("printing", meters.PrintingThermometer, ("serial",)),
    "scpi": _Kind("scpi", scpi.ScpiMeter, ("socket", *_ANY_PORT), 16, settings={"setup": ["CONF:FRES"]}),
}
THERMOMETERS |= {"quartz": THERMOMETERS["hp-2804a"], "bridge": THERMOMETERS["keithley-182"]}
_SERIAL_BOARDS = {
    "modbus": boards.ModbusBoard,
    "modbus-plain": boards.PlainModbusBoard,
    "numato": boards.NumatoBoard,
    "lcus": boards.LcusBoard,
}
RELAYS = (*_SERIAL_BOARDS, "hp-59306a", "manual")


@dataclass(frozen=True)
class Layout:
    thermometer: str = "quartz"
    relays: str = "modbus"
    pacing: str = "host"
    link: str | None = None
    jacket: bool = False

    def __post_init__(self) -> None:
        _check("--thermometer", self.thermometer, tuple(THERMOMETERS))
        _check("--relays", self.relays, RELAYS)
        counts = self.kind.meter is meters.Hp2804a
        _check(
            f"--pacing of {self.thermometer}", self.pacing, ("host", "instrument") if counts else ("host",)
        )
        _check(f"--link of {self.thermometer}", self.cabling, self.kind.links)

    @property
    def kind(self) -> _Kind:
        return THERMOMETERS[self.thermometer]

    @property
    def cabling(self) -> str:
        return self.link or self.kind.links[0]

    def impossible_faults(self) -> dict[str, str]:
        impossible = {}
        if not self.kind.meter.gives_temperature:
            impossible["fahrenheit"] = f"{self.thermometer} gives no temperature of its own"
        if self.kind.meter is meters.PrintingThermometer:
            asked = ("late-reply", "half-line", "echo", "hung-call", "link-reset")
            impossible |= dict.fromkeys(asked, "a printing thermometer is never asked anything")
        if self.relays != "modbus":
            impossible["ignores-off"] = "only the Modbus board has timed pulses"
        if not self.relays.startswith("modbus"):
            impossible["rs485-echo"] = "only a Modbus board is on RS-485"
        if self.relays in ("lcus", "hp-59306a"):
            impossible["lost-fire-reply"] = f"{self.relays} never replies"
        if self.relays == "manual":
            of_a_board = ("lost-fire-reply", "relay-stuck", "heater-stuck", "heater-dead", "relay-unplugged")
            impossible |= dict.fromkeys(of_a_board, "a manual bench has no relay board")
        if self.relays not in _SERIAL_BOARDS and self.cabling not in (*_USB_ADAPTERS, "serial"):
            impossible["usb-vanishes"] = "there is no serial port"
        return impossible


def _check(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{option} cannot be {value!r:.60}; use {' or '.join(choices)}")


class Cabling:
    """Opens the ports, and describes them in `tables`."""

    def __init__(self, layout: Layout, bench: Bench, directory: Path) -> None:
        self._layout, self._bench, self._directory = layout, bench, directory
        self._bus: dict[int, Device] = {}
        self._bus_port: Port | None = None
        self.ports: list[Port] = []
        self.tables: dict[str, Table] = {}

    def connect_all(self) -> None:
        layout, kind = self._layout, self._layout.kind
        meter_type = meters.CountingHp2804a if layout.pacing == "instrument" else kind.meter
        meter = meter_type(self._bench, on_bridge=kind.on_bridge)
        self.tables["thermometer"] = {
            "model": kind.model,
            **self._attach(meter, layout.cabling, kind.address, "thermometer"),
            "pacing": layout.pacing,
            "timeout": _TIMEOUT,
            "setup_wait": "0 s",
            **kind.settings,
        }
        if not meter.gives_temperature:
            self.tables["probe"] = _PROBE
        if kind.on_bridge:
            self.tables["bridge"] = _BRIDGE
        if layout.jacket:
            self._connect_jacket(meter)
        self._connect_relays()

    def _connect_jacket(self, thermometer: Meter) -> None:
        place: Table = {"channel": 2}
        if not thermometer.has_second_channel:
            link = self._layout.cabling if self._bus else "serial"
            meter = scpi.Keysight34420a(self._bench, in_jacket=True)
            place = {"model": "keysight-34420a", **self._attach(meter, link, _JACKET_ADDRESS, "jacket")}
            place["timeout"] = _TIMEOUT
        self.tables["jacket"] = {**place, "temperature": f"{JACKET_C} degC", "band": "0.05 K"}
        if not (thermometer.has_second_channel and thermometer.gives_temperature):
            self.tables["jacket.probe"] = _PROBE

    def _connect_relays(self) -> None:
        model, link = self._layout.relays, self._directory / "relays.tty"
        if model == "manual":
            self.tables["relays"] = {"model": model}
            return
        if model in _SERIAL_BOARDS:
            board = partial(_SERIAL_BOARDS[model], self._bench)
            self.ports.append(SerialPort(self._bench, board, link, troubled=False))
            place = {"port": str(link)}
        else:
            place = self._put_on_bus(boards.Hp59306a(self._bench), _RELAYS_ADDRESS)
        channels = {name: number for number, name in WIRING.items()}
        self.tables["relays"] = {
            "model": model.removesuffix("-plain"),
            **place,
            **channels,
            "timeout": _TIMEOUT,
        }
        if model != "modbus":
            self.tables["relays"]["accept_relays_can_stay_closed"] = True

    def _attach(self, meter: Meter, link: str, address: int, name: str) -> Table:
        if link in BUS_LINKS:
            return self._put_on_bus(meter, address)
        prints = isinstance(meter, meters.PrintingThermometer)
        line, troubled = partial(PrintedLine if prints else DirectLine, meter), not meter.in_jacket
        if link == "socket":
            self.ports.append(port := TcpPort(self._bench, line, troubled=troubled))
            return {"resource": f"TCPIP::127.0.0.1::{port.number}::SOCKET"}
        meter.on_serial_port, path = True, self._directory / f"{name}.tty"
        self.ports.append(
            SerialPort(
                self._bench, line, path, troubled=troubled, baud_rate=meter.baud_rate, speaks_unasked=prints
            )
        )
        return {"resource": str(path)}

    def _put_on_bus(self, device: Device, address: int) -> Table:
        self._bus[address] = device
        if self._bus_port is None:
            self._bus_port = self._open_bus()
            self.ports.append(self._bus_port)
        match self._bus_port:
            case TcpPort(number=number) if self._layout.cabling == "vxi-11":
                return {"resource": f"TCPIP::127.0.0.1,{number}::gpib0,{address}::INSTR"}
            case TcpPort(number=number):
                return {"resource": f"GPIB0::{address}::INSTR", "adapter": f"127.0.0.1:{number}"}
        return {"resource": f"GPIB0::{address}::INSTR", "adapter": str(self._directory / "adapter.tty")}

    def _open_bus(self) -> Port:
        link, prologix = self._layout.cabling, partial(Prologix, self._bus)
        if link == "vxi-11":
            return TcpPort(self._bench, partial(Vxi11Gateway, self._bus), troubled=True, one_at_a_time=False)
        if adapter := _USB_ADAPTERS.get(link):
            path, listener = self._directory / "adapter.tty", partial(adapter, self._bus)
            return SerialPort(self._bench, listener, path, troubled=True, baud_rate=adapter.baud_rate)
        return TcpPort(self._bench, prologix, troubled=link in BUS_LINKS)
