"""Pedrero's empirical relations between a compound's critical constants and its number of atoms."""

from dataclasses import dataclass

_FEWEST_ATOMS_FOR_RELATION_5 = 13
_CONSTANT_K = 31


@dataclass(frozen=True)
class Relation:
    number: int
    """As in the paper."""
    equation: str
    left: float
    right: float


def pedrero_relations(atoms: int, temperature_K: float, pressure_atm: float) -> list[Relation]:
    """Both sides of relation 1, and of relation 5 for a molecule that is large enough for it."""
    g = (3 * atoms - 2) / atoms**2
    ratio, reduced = temperature_K / pressure_atm, temperature_K / _CONSTANT_K
    relations = [
        Relation(1, "T/p + 0.1 p = 1 + i + g T/31", ratio + 0.1 * pressure_atm, 1 + atoms + g * reduced)
    ]
    if atoms >= _FEWEST_ATOMS_FOR_RELATION_5:
        equation = "2T/p + 0.1 p = 2.9/g + g (T/31 + 0.3509 (T/p)²)"
        relations.append(
            Relation(5, equation, 2 * ratio + 0.1 * pressure_atm, 2.9 / g + g * (reduced + 0.3509 * ratio**2))
        )
    return relations
