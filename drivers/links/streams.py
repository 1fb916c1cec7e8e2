"""Byte streams whose every wait is on the monotonic clock and can be ended from another thread.

pyvisa-py's own waits follow the wall clock and drop what they have read when they time out. So a stream
waits on the file descriptor, and asks the library only for bytes that have already arrived.
"""

import fcntl
import os
import select
import socket
import sys
import termios
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import serial

from bombcal.drivers.errors import InstrumentError, printable
from bombcal.drivers.links import visa

_GLANCE_S = 0.05
_REAPPEARING_S = 0.5
_LONGEST_REPLY = 4096


@dataclass(frozen=True)
class SerialSettings:
    baud_rate: int = 9600
    stop_bits: int = 1
    rts_cts: bool = False


class Stream:
    """A serial port through pyserial, held exclusively."""

    def __init__(self, path: str, settings: SerialSettings, timeout_s: float) -> None:
        self._pending = b""
        self._abandoned = False
        self._receiving = threading.Lock()
        # Opening a port resets it, so the claim has to come first or it would upset the port's owner.
        self._claim = _claim(path, timeout_s) if path else None
        try:
            self._port = self._open(os.path.realpath(path), timeout_s)
        except BaseException:
            self.abandon()
            raise
        try:
            self._port.write_timeout = timeout_s
            self._port.baudrate, self._port.stopbits = settings.baud_rate, settings.stop_bits
            self._port.rtscts = settings.rts_cts
        except BaseException:
            self.close()
            raise

    def write(self, data: bytes) -> None:
        self._check()
        if self._send(data) != len(data):
            raise InstrumentError("it would not take a command")

    def read_until(self, end: bytes, deadline: float) -> bytes:
        """Up to and including `end`, or whatever has come by the deadline."""
        while end not in self._pending and self._fill(deadline):
            pass
        found = self._pending.find(end)
        return self._take(len(self._pending) if found < 0 else found + len(end))

    def read(self, count: int, deadline: float) -> bytes:
        while len(self._pending) < count and self._fill(deadline):
            pass
        return self._take(count)

    def discard_input(self) -> None:
        """Whatever came before a question is not its answer."""
        for _ in range(_LONGEST_REPLY):
            self._pending = b""
            if not self._fill(deadline=0):
                return

    def alive(self) -> bool:
        return not self._wait(select.POLLRDHUP, 0)

    def abandon(self) -> None:
        """Safe from any thread. The port is free for a new stream at once."""
        self._abandoned = True
        # A read that has begun takes microseconds, but would wait for the next stream's bytes if the
        # port were opened, and so flushed, under it.
        if self._receiving.acquire(timeout=1):
            self._receiving.release()
        if self._claim is not None:
            self._claim.close()

    def close(self) -> None:
        self.abandon()
        visa.in_background(self._port.close)

    def _open(self, path: str, timeout_s: float) -> Any:
        return serial.Serial(path, timeout=timeout_s)

    def _send(self, data: bytes) -> int:
        return int(self._port.write(data))

    def _receive(self, count: int) -> bytes:
        return bytes(self._port.read(count))

    def _fill(self, deadline: float) -> bool:
        if len(self._pending) > _LONGEST_REPLY:
            raise InstrumentError("it sends without end", printable(self._pending))
        while True:
            remaining = deadline - time.monotonic()
            ready = self._wait(select.POLLIN, min(max(remaining, 0), _GLANCE_S))
            with self._receiving:
                self._check()
                if ready:
                    waiting = fcntl.ioctl(self._port.fileno(), termios.FIONREAD, bytes(4))
                    self._pending += self._receive(max(1, int.from_bytes(waiting, sys.byteorder)))
                    return True
            if remaining <= 0:
                return False

    def _wait(self, events: int, seconds: float) -> bool:
        poller = select.poll()
        poller.register(self._port.fileno(), events)
        return bool(poller.poll(seconds * 1000))

    def _take(self, count: int) -> bytes:
        taken, self._pending = self._pending[:count], self._pending[count:]
        return taken

    def _check(self) -> None:
        if self._abandoned:
            raise InstrumentError("the call was interrupted")


class VisaSerialStream(Stream):
    """A serial port through pyvisa."""

    def close(self) -> None:
        self.abandon()
        visa.in_background(partial(visa.close_resource, self._resource))

    def _open(self, path: str, timeout_s: float) -> Any:
        self._resource = visa.open_resource(f"ASRL{path}::INSTR", timeout_s)
        self._resource.timeout = timeout_s * 1000
        return visa.backend(self._resource).interface

    def _send(self, data: bytes) -> int:
        return int(self._resource.write_raw(data))

    def _receive(self, count: int) -> bytes:
        return bytes(self._resource.read_bytes(count))


class VisaSocketStream(VisaSerialStream):
    """TCP as a serial resource: unlike pyvisa-py's SOCKET and PRLGX ones, it notices a closed peer."""

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._url = f"socket://{host}:{port}"
        self._socket: socket.socket | None = None
        super().__init__("", SerialSettings(), timeout_s)

    def abandon(self) -> None:
        super().abandon()
        if self._socket is not None:
            # A Prologix adapter takes one connection at a time.
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)

    def _open(self, path: str, timeout_s: float) -> Any:
        port = super()._open(self._url, timeout_s)
        self._socket = port._socket
        port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return port


def _claim(path: str, timeout_s: float) -> Any:
    # A USB port that a switching relay has knocked off the bus needs a moment to come back.
    deadline = time.monotonic() + min(timeout_s, _REAPPEARING_S)
    while not Path(path).exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    try:
        claim = os.fdopen(os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+b", buffering=0)
    except PermissionError:
        raise InstrumentError("permission denied; add this user to the port's group (dialout)") from None
    try:
        fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        claim.close()
        raise InstrumentError("another program has the port open; stop it") from None
    return claim
