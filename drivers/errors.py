"""What a driver raises."""

from bombcal.daemon.errors import BombcalError


class InstrumentError(BombcalError):
    """The instrument or its link failed. Connect again before the next reading."""

    def __init__(self, message: str, raw: str = "") -> None:
        super().__init__(message)
        self.raw = raw
        """The offending reply, made printable."""


class Overflow(InstrumentError):
    """The input is beyond the meter's range. The link is sound, so there is no need to reconnect."""


def printable(data: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}" for byte in data[:200])
