"""Chemical formulas, whole or empirical: C7H6O2, CH1.686O0.843, (CH3)3COH, C2H2O4·2H2O."""

import re
import unicodedata
from collections import defaultdict
from functools import cache

from bombcal.daemon.errors import BombcalError

_COUNT = r"(?:\d+(?:[.,]\d+)?)?"
_TOKEN = re.compile(rf"(?P<open>[(\[])|(?:(?P<symbol>[A-Z][a-z]?)|(?P<close>[)\]]))(?P<count>{_COUNT})")
_CLOSER = {"(": ")", "[": "]"}
_LONGEST = 200
_MOST_ATOMS = 1e6


def count_atoms(text: str) -> dict[str, float]:
    """The atoms of each element in one formula unit."""
    if len(text) > _LONGEST:
        raise BombcalError(f"the formula is longer than {_LONGEST} characters; add up each element")
    atoms: dict[str, float] = defaultdict(float)
    plain = "".join(unicodedata.normalize("NFKC", text).split())
    for part in re.split("[·•⋅*]", plain):
        body = re.sub(f"^{_COUNT}", "", part)
        multiple = _count(part.removesuffix(body), text) if body else 1.0
        for symbol, count in _count_part(body, text).items():
            atoms[symbol] += multiple * count
    if sum(atoms.values()) > _MOST_ATOMS:
        raise BombcalError(f'"{text}" has over a million atoms; give the repeating unit')
    return dict(atoms)


def _count_part(part: str, text: str) -> dict[str, float]:
    groups: list[dict[str, float]] = [defaultdict(float)]
    closers: list[str] = []
    position = 0
    while position < len(part):
        token = _TOKEN.match(part, position)
        if token is None:
            raise _unreadable(text, f'"{part[position]}" is out of place')
        position = token.end()
        if token["open"]:
            groups.append(defaultdict(float))
            closers.append(_CLOSER[token["open"]])
            continue
        if token["symbol"]:
            if token["symbol"] not in _symbols():
                raise _unreadable(text, f"{token['symbol']} is not an element")
            unit = {token["symbol"]: 1.0}
        elif closers and closers.pop() == token["close"]:
            unit = groups.pop()
        else:
            raise _unreadable(text, "its brackets do not match")
        for symbol, count in unit.items():
            groups[-1][symbol] += count * _count(token["count"], text)
    if closers:
        raise _unreadable(text, "its brackets do not match")
    if not groups[0]:
        raise _unreadable(text, "an element is missing")
    return groups[0]


def _count(digits: str, text: str) -> float:
    count = float(digits.replace(",", ".") or 1)
    if count < 1e-9 or re.match(r"0\d", digits):
        raise _unreadable(text, f"{digits} is not a count (is that a zero for the letter O?)")
    return count


def _unreadable(text: str, cause: str) -> BombcalError:
    return BombcalError(f'"{text}" is not a formula: {cause}; write it like C7H6O2 or CH1.686O0.843')


@cache
def _symbols() -> frozenset[str]:
    import periodictable

    return frozenset(element.symbol for element in periodictable.elements if element.number)
