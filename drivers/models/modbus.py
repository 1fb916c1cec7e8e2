"""Modbus RTU relay boards with Waveshare's timed pulse. Rests on other people's drivers.

Two things are never sent: address 0x0400 + coil, which ends closed, and value 0x5500, which toggles.
"""

import struct
import time

from bombcal.drivers.errors import InstrumentError, printable
from bombcal.drivers.links.streams import Stream
from bombcal.drivers.relay import SerialBoard, SerialBoardSettings

_READ_COILS, _WRITE_COIL, _EXCEPTION = 0x01, 0x05, 0x80
_PULSE_ADDRESS = 0x0200
_TICK_S, _MOST_TICKS = 0.1, 0x54FF
_RACE_MARGIN_S = 0.5
_UNKNOWN_PULSE_S = 6.0
"""How long a pulse from before this process is waited for: the usual ignition and a second."""


def with_crc(frame: bytes) -> bytes:
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


class ModbusBoard(SerialBoard):
    model = "modbus"
    title = "Modbus relay board"
    channels = range(1, 9)
    releases_itself = True

    def __init__(self, settings: SerialBoardSettings) -> None:
        super().__init__(settings)
        self._pulse_ends: dict[int, float] = {}

    def connect(self) -> str:
        with self.port(afresh=True) as port:
            self._coil(port, 1)
        return self.name

    def pulse(self, channel: int, seconds: float) -> None:
        ticks = min(max(1, round(seconds / _TICK_S)), _MOST_TICKS)
        with self.port() as port:
            self._start_pulse(port, channel, ticks)

    def switch_off(self, channel: int) -> None:
        """Some boards ignore a plain off during a pulse, but let a shorter pulse replace it."""
        with self.port() as port:
            self._write(port, channel - 1, 0)
            if not self._coil(port, channel):
                self._pulse_ends[channel] = 0.0
                return
            # A pulse that ended just before its replacement arrived would close the relay a second time.
            # So one that is nearly over, or whose end is not known, is left to run out.
            if self._pulse_ends.get(channel, 0.0) - time.monotonic() > _RACE_MARGIN_S:
                self._start_pulse(port, channel, ticks=1)
            ends = self._pulse_ends.setdefault(channel, time.monotonic() + _UNKNOWN_PULSE_S)
            self._pulse_ends[channel] = min(ends, time.monotonic() + _RACE_MARGIN_S)
        while self.is_closed(channel) and time.monotonic() < ends + _RACE_MARGIN_S:
            time.sleep(0.02)

    def is_closed(self, channel: int) -> bool:
        with self.port() as port:
            return self._coil(port, channel)

    def _start_pulse(self, port: Stream, channel: int, ticks: int) -> None:
        self._pulse_ends[channel] = time.monotonic() + ticks * _TICK_S
        self._write(port, _PULSE_ADDRESS + channel - 1, ticks)

    def _write(self, port: Stream, address: int, value: int) -> None:
        reply = self._exchange(port, _WRITE_COIL, address, value, reply_length=8)
        if reply[2:6] != struct.pack(">HH", address, value):
            raise InstrumentError("it confirmed a different command", printable(reply))

    def _coil(self, port: Stream, channel: int) -> bool:
        reply = self._exchange(port, _READ_COILS, 0, len(self.channels), reply_length=6)
        return bool(reply[3] >> (channel - 1) & 1)

    def _exchange(self, port: Stream, function: int, address: int, value: int, reply_length: int) -> bytes:
        port.discard_input()
        port.write(with_crc(struct.pack(">BBHH", self.settings.unit, function, address, value)))
        deadline = self.deadline()
        reply = port.read(5, deadline)
        if not reply:
            raise InstrumentError("no reply; check its power, cable, baud_rate and unit")
        if reply == with_crc(bytes([self.settings.unit, function | _EXCEPTION]) + reply[2:3]):
            raise InstrumentError(
                f"it refused a command with Modbus exception {reply[2]}; "
                "it needs eight coils and the timed pulse at address 0x0200",
                printable(reply),
            )
        reply += port.read(reply_length - len(reply), deadline)
        expected = with_crc(bytes([self.settings.unit, function]) + reply[2 : reply_length - 2])
        if len(reply) != reply_length or reply != expected:
            raise InstrumentError("its reply is damaged; check the cable and baud_rate", printable(reply))
        return reply
