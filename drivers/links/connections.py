"""The three ways in which a message reaches an instrument: directly, by Prologix adapter, or by VISA."""

import re
import threading
import time
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

from bombcal.drivers.errors import InstrumentError, printable
from bombcal.drivers.links import visa
from bombcal.drivers.links.streams import Stream

POLL_S = 1.5
"""The longest that one instrument may hold a bus while it has nothing to say."""


class Connection:
    """`device` picks an instrument, where there can be several."""

    def write(self, device: str, data: bytes) -> None:
        raise NotImplementedError

    def poll(self, device: str, end: bytes, deadline: float) -> bytes:
        """A reply with its `end`, the start of one, or nothing; a bus may give up before the deadline."""
        raise NotImplementedError

    def clear(self, device: str) -> None:
        raise NotImplementedError

    def reach(self, device: str) -> None:
        """Checks the way to an instrument, and sends it nothing."""

    def alive(self) -> bool:
        return True

    def abandon(self) -> None:
        """Called from another thread while a call is under way."""

    def close(self) -> None:
        raise NotImplementedError


class Direct(Connection):
    """One instrument on a serial port or a TCP port of its own."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def write(self, device: str, data: bytes) -> None:
        self._stream.discard_input()
        self._stream.write(data)

    def poll(self, device: str, end: bytes, deadline: float) -> bytes:
        return self._stream.read_until(end, deadline)

    def clear(self, device: str) -> None:
        self._stream.discard_input()

    def alive(self) -> bool:
        return self._stream.alive()

    def abandon(self) -> None:
        self._stream.abandon()

    def close(self) -> None:
        self._stream.close()


class Prologix(Direct):
    """The adapter's `++` commands, spoken here because pyvisa-py cannot read twice without a write."""

    # savecfg comes first to spare the EEPROM. With eos 3 each instrument's own terminator goes as data.
    _SET_UP = b"++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n"
    _VERSION = re.compile(rb"Prologix|AR488")

    def __init__(self, stream: Stream, timeout_s: float) -> None:
        super().__init__(stream)
        self._timeout_s = timeout_s
        self._is_set_up = False

    def write(self, device: str, data: bytes) -> None:
        self._send(device, re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data))
        self._catch_up(time.monotonic() + self._timeout_s)

    def poll(self, device: str, end: bytes, deadline: float) -> bytes:
        window_s = min(POLL_S, max(deadline - time.monotonic(), 0.001))
        self._send(device, b"++read_tmo_ms %d\n++read %d" % (round(window_s * 1000), end[-1]))
        reply = self._stream.read_until(end, time.monotonic() + window_s + 0.05)
        if reply.endswith(end):
            return reply
        # The bus goes to nobody else until the adapter has finished, or they could get this reply.
        patience_s = max(0.5, min(self._timeout_s, deadline - time.monotonic()))
        return reply + self._catch_up(time.monotonic() + patience_s, reply)

    def clear(self, device: str) -> None:
        self._send(device, b"++clr")
        self._catch_up(time.monotonic() + self._timeout_s)

    def reach(self, device: str) -> None:
        self._send(device, b"++auto 0")

    def _send(self, device: str, lines: bytes) -> None:
        self._stream.discard_input()
        if not self._is_set_up:
            self._stream.write(self._SET_UP)
            self._catch_up(time.monotonic() + self._timeout_s)
            self._is_set_up = True
        self._stream.write(b"++addr %s\n%s\n" % (device.encode(), lines))

    def _catch_up(self, deadline: float, so_far: bytes = b"") -> bytes:
        """Waits until the adapter has done all that it was told, and returns what it sent meanwhile."""
        self._stream.write(b"++ver\n")
        received = b""
        while len(received) < 4096 and (line := self._stream.read_until(b"\n", deadline)):
            if version := self._VERSION.search(line):
                return received + line[: version.start()]
            received += line
            if not line.endswith(b"\n"):
                break
        raise InstrumentError("the Prologix adapter does not answer", printable(so_far + received))


class VisaBus(Connection):
    """A GPIB card, a VXI-11 gateway or a USB instrument, where VISA does the addressing."""

    _last_poll: ClassVar[dict[str, threading.Event]] = {}
    """For each resource, set when its latest poll has returned, on whichever link."""

    def __init__(self, names: Mapping[str, str], timeout_s: float) -> None:
        self._names, self._timeout_s = names, timeout_s
        self._resources: dict[str, Any] = {}

    def write(self, device: str, data: bytes) -> None:
        self._resource(device, self._timeout_s).write_raw(data)

    def poll(self, device: str, end: bytes, deadline: float) -> bytes:
        from pyvisa.constants import StatusCode

        resource = self._resource(device, min(POLL_S, deadline - time.monotonic()))
        resource.read_termination = chr(end[-1])
        returned = self._last_poll[self._names[device]] = threading.Event()
        try:
            # The resource's own read drops the start of a line when it times out, and the rest looks whole.
            reply, status = visa.backend(resource).read(4096)
        finally:
            returned.set()
        if status < 0 and status != StatusCode.error_timeout:
            raise InstrumentError(f"the bus reports {StatusCode(status).name}", printable(reply))
        return bytes(reply)

    def clear(self, device: str) -> None:
        self._resource(device, self._timeout_s).clear()

    def reach(self, device: str) -> None:
        self._resource(device, self._timeout_s)

    def close(self) -> None:
        for resource in self._resources.values():
            visa.in_background(partial(visa.close_resource, resource))

    def _resource(self, device: str, timeout_s: float) -> Any:
        if device not in self._resources:
            # A poll cannot be called off, and one that was abandoned would take this link's first reply.
            if abandoned := self._last_poll.pop(self._names[device], None):
                abandoned.wait(2 * POLL_S)
            self._resources[device] = visa.open_resource(self._names[device], self._timeout_s)
        self._resources[device].timeout = max(1, timeout_s * 1000)
        return self._resources[device]
