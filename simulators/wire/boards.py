"""The relay boards."""

import re
import struct

from bombcal.simulators.bench import WIRING, Bench
from bombcal.simulators.wire.device import Device
from bombcal.simulators.wire.ports import Wire


class SerialBoard:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.pending = bench, b""

    def __call__(self, data: bytes, wire: Wire) -> None:
        if not self.bench.has("relay-unplugged"):
            self.pending = self.pending[-4096:] + data
            self.take_commands(wire)

    def take_commands(self, wire: Wire) -> None:
        raise NotImplementedError

    def loses_reply(self, number: int, closing: bool) -> bool:
        return closing and WIRING.get(number) == "ignition" and self.bench.has("lost-fire-reply")


class ModbusBoard(SerialBoard):
    """Waveshare's eight relays, at unit 1."""

    def take_commands(self, wire: Wire) -> None:
        while len(self.pending) >= 8:
            frame = self.pending[:8]
            if _sealed(frame[:6]) != frame:
                self.pending = self.pending[1:]
                continue
            self.pending = self.pending[8:]
            unit, function, address, value = struct.unpack(">BBHH", frame[:6])
            if unit == 1 and (reply := self._execute(function, address, value)):
                wire.send(_sealed(b"\x01" + reply))

    def _execute(self, function: int, address: int, value: int) -> bytes:
        if function == 1 and 0 < value <= 8 - address:
            coils = sum(self.bench.is_closed(address + bit + 1) << bit for bit in range(value))
            return bytes([1, 1, coils])
        if function != 5:
            return bytes([function | 0x80, 2 if function == 1 else 1])
        action, number = address >> 8, (address & 0xFF) + 1
        if number > 8 or action not in (0, 2):
            return b"\x85\x02"
        if action == 2 and 0 < value < 0x8000:
            self.bench.drive(number, True, for_s=value / 10)
        elif action == 2 or value not in (0, 0xFF00):
            return b"\x85\x03"
        elif value or not (self.bench.has("ignores-off") and self.bench.is_pulsing(number)):
            self.bench.drive(number, bool(value))
        return b"" if self.loses_reply(number, bool(value)) else struct.pack(">BHH", function, address, value)


class NumatoBoard(SerialBoard):
    def take_commands(self, wire: Wire) -> None:
        *commands, self.pending = self.pending.split(b"\r")
        for command in commands:
            answer = b""
            if match := re.fullmatch(rb"relay (on|off|read) ([0-7])", command):
                action, number = match[1], int(match[2])
                if action == b"read":
                    answer = b"on\n\r" if self.bench.is_closed(number) else b"off\n\r"
                else:
                    self.bench.drive(number, action == b"on")
                if self.loses_reply(number, action == b"on"):
                    continue
            wire.send(command + b"\n\r" + answer + b">")


class LcusBoard(SerialBoard):
    def take_commands(self, wire: Wire) -> None:
        while len(self.pending) >= 4:
            start, number, state, checksum = self.pending[:4]
            valid = start == 0xA0 and 1 <= number <= 8 and state <= 1 and checksum == start + number + state
            self.pending = self.pending[4 if valid else 1 :]
            if valid:
                self.bench.drive(number, bool(state))


class Hp59306a(Device):
    def listen(self, message: str) -> None:
        if not self.bench.has("relay-unplugged"):
            for side, numbers in re.findall(r"([AB])([1-6]+)", message):
                for number in numbers:
                    self.bench.drive(int(number), side == "A")


def _sealed(frame: bytes) -> bytes:
    """With its Modbus CRC."""
    register = 0xFFFF
    for bit in (byte >> place & 1 for byte in frame for place in range(8)):
        register = register >> 1 ^ 0xA001 * ((register ^ bit) & 1)
    return frame + struct.pack("<H", register)
