import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bombcal.daemon.engine.formula import count_atoms
from bombcal.daemon.errors import BombcalError

seeded = settings(derandomize=True, deadline=None)
groups = st.lists(
    st.tuples(st.sampled_from(["C", "H", "O", "N", "S", "Cl"]), st.integers(1, 99)), min_size=1, max_size=8
)


@pytest.mark.parametrize(
    ("text", "atoms"),
    [
        ("C6H5COOH", {"C": 7, "H": 6, "O": 2}),
        (" C₇ H₆ O₂ ", {"C": 7, "H": 6, "O": 2}),
        ("CH1.686O0.843", {"C": 1, "H": 1.686, "O": 0.843}),
        ("CH1,891", {"C": 1, "H": 1.891}),
        ("[(CH3)2N]2CO", {"C": 5, "H": 12, "N": 2, "O": 1}),
        ("C2H2O4·2H2O", {"C": 2, "H": 6, "O": 6}),
        ("Ar", {"Ar": 1}),
    ],
)
def test_formulas_as_chemists_write_them(text, atoms):
    assert count_atoms(text) == atoms


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("C7H6Xx2", "Xx is not an element"),
        ("c7h6o2", '"c" is out of place'),
        ("(CH3]2", "brackets"),
        ("(CH3", "brackets"),
        ("C02", "zero for the letter O"),
        ("", "element is missing"),
        ("12", "element is missing"),
        ("C" * 500, "longer than"),
        ("(((C999)999)999)999", "million"),
    ],
)
def test_a_bad_formula_says_why(text, cause):
    with pytest.raises(BombcalError, match=cause):
        count_atoms(text)


@seeded
@given(groups, groups, st.integers(1, 20))
def test_brackets_multiply_and_repeats_add(outer, inner, times):
    def written(group):
        return "".join(f"{symbol}{count if count > 1 else ''}" for symbol, count in group)

    expected = {}
    for symbol, count in outer + inner * times:
        expected[symbol] = expected.get(symbol, 0) + count
    assert count_atoms(f"{written(outer)}({written(inner)}){times}") == expected


@settings(seeded, max_examples=400)
@given(st.text("CHONSlx()[]0129.,·* ₂٣", max_size=20) | st.text(max_size=10))
def test_any_text_gives_positive_counts_or_a_message(text):
    try:
        atoms = count_atoms(text)
    except BombcalError as error:
        assert "formula" in str(error) or "atoms" in str(error)
    else:
        assert atoms
        assert all(0 < count < math.inf for count in atoms.values())
