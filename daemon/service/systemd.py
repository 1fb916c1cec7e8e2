"""Readiness and watchdog messages for systemd, if it started the daemon."""

import os
import socket
from contextlib import suppress


def tell(message: str) -> None:
    address = os.environ.get("NOTIFY_SOCKET")
    if address:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link, suppress(OSError):
            link.sendto(
                message.encode(), socket.MSG_DONTWAIT, "\0" + address[1:] if address[0] == "@" else address
            )


def watchdog_period_s() -> float:
    return int(os.environ.get("WATCHDOG_USEC", 60_000_000)) / 1e6
