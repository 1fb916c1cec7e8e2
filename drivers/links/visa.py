"""Opening and closing pyvisa resources, for a process that reconnects for months."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

_loading = threading.Lock()


@cache
def _manager() -> Any:
    import pyvisa

    # Its failures reach the caller anyway, and it would log a traceback at every retry.
    logging.getLogger("pyvisa").setLevel(logging.CRITICAL)
    return pyvisa.ResourceManager("@py")


def open_resource(name: str, timeout_s: float) -> Any:
    with _loading:
        manager = _manager()
    resource = manager.open_resource(name, open_timeout=max(1, round(timeout_s * 1000)))
    # pyvisa would close it at exit, which waits on a gateway that may be dead.
    manager._created_resources.discard(resource)
    return resource


def backend(resource: Any) -> Any:
    """pyvisa-py's session under a resource."""
    return resource.visalib.sessions[resource.session]


def close_resource(resource: Any) -> None:
    library, session = resource.visalib, resource.session
    try:
        resource.close()
    finally:
        # The library never forgets a session, and an unplugged instrument makes one every reading.
        for table in (library.sessions, library._last_status_in_session, library._ignore_warning_in_session):
            table.pop(session, None)


def in_background(close: Callable[[], None]) -> None:
    """Closing can wait on the very peer that has failed, and nothing needs its outcome."""

    def quietly() -> None:
        with suppress(Exception):
            close()

    threading.Thread(target=quietly, name="close-link", daemon=True).start()
