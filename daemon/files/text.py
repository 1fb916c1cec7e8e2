"""Bytes on disk to text, whatever editor saved them."""

import codecs
import re
from pathlib import Path

from bombcal.daemon.errors import BombcalError

DOCUMENT_LIMIT = 2**18
"""The most bytes in a sheet or a configuration."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise BombcalError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > limit:
        raise BombcalError(f"{path}: larger than the limit of {limit / 2**20:g} MiB. Is it the right file?")
    return data


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and the name of the encoding that it was in."""
    encoding = encoding or _detect(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise BombcalError(f"{encoding} is not an encoding. Try utf-8, utf-16, cp1252 or gbk.") from None
    except UnicodeError:
        raise BombcalError(f"{source}: not text in {encoding}. Save it as UTF-8.") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy_encoding(data)
    return "utf-8"


def _legacy_encoding(data: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b"\n".join(line for line in data[:65536].splitlines() if not line.isascii())
    # Western text has its accents and degree signs singly; other scripts come in runs.
    if b"\x01" * 4 not in bytes(byte >> 7 for byte in words):
        return "latin-1" if set(data) & {0x81, 0x8D, 0x8F, 0x90, 0x9D} else "cp1252"
    # A title of a few characters is too short for statistics, but GB 2312 keeps its common ones in one block.
    if re.fullmatch(rb"(?:[\x00-\x7f]|[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe])*+", words):
        return "gb18030"
    best = from_bytes(words, cp_isolation=["gb18030", "shift_jis", "big5", "cp949", "cp1251"]).best()
    return best.encoding if best else "latin-1"
