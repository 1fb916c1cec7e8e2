"""The laboratory's own command, run when a run ends or a fault is latched."""

import json
import logging
import os
import subprocess
import threading
from collections.abc import Sequence

from bombcal.daemon.store.models import Json

log = logging.getLogger(__name__)
TIME_LIMIT_S = 60


class Notifier:
    def __init__(self, command: Sequence[str]) -> None:
        self._command = command

    def __call__(self, event: Json) -> None:
        if self._command:
            threading.Thread(target=self._run, args=(event,), name="notify", daemon=True).start()

    def _run(self, event: Json) -> None:
        # The event goes in the environment and on standard input, so a sample's name is never a command.
        fields = {
            f"BOMBCAL_{key.upper()}": str(value or "").replace("\0", "") for key, value in event.items()
        }
        inherited = {key: value for key, value in os.environ.items() if key != "NOTIFY_SOCKET"}
        try:
            subprocess.run(
                self._command,
                input=json.dumps(event).encode() + b"\n",
                stdout=subprocess.DEVNULL,
                env=inherited | fields,
                timeout=TIME_LIMIT_S,
                check=True,
            )
        except (OSError, ValueError, subprocess.SubprocessError) as error:
            log.error("daemon.notify failed: %s", error)
