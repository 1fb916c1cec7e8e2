import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bombcal.daemon.errors import BombcalError
from bombcal.daemon.files.quantities import DIFFERENCE, parse_quantity

seeded = settings(derandomize=True, deadline=None, max_examples=300)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("995.5 mg", "g", 0.9955),
        ("0,9955g", "g", 0.9955),
        ("1.2 gr", "g", 1.2),
        ("312 cc", "L", 0.312),
        ("312 cm³", "L", 0.312),
        ("3.04 MPa", "atm", 3.04 / 0.101325),
        ("420 psig", "atm", 420 / 14.695949 + 1),
        ("0.01 N", "mol/L", 0.01),
        ("0.01 M", "mol/L", 0.01),
        ("0.24 meq", "mol", 0.00024),
        ("−26 434 J·g⁻¹", "J/g", -26434),
        ("0.289 cal/(g °C)", "J/(g K)", 0.289 * 4.184),
        ("77 °F", "degC", 25),
        ("298.15 K", "degC", 25),
        ("6 mK", DIFFERENCE, 0.006),
        ("0.006 degC", DIFFERENCE, 0.006),
    ],
)
def test_quantities_as_people_type_them(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (0.9955, "no unit"),
        ("0.9955", "no unit"),
        ("1,234 g", "decimals or thousands"),
        ("1 mL", "cannot be converted"),
        ("1 g**9**9**9", "cannot be converted"),
        ("nan g", "not a number"),
        ("1e999 g", "finite"),
        ("1e308 kg", "too large"),
    ],
)
def test_a_bad_mass_says_why(text, cause):
    with pytest.raises(BombcalError, match=cause):
        parse_quantity(text, "g")


@seeded
@given(
    st.floats(-1e6, 1e6),
    st.sampled_from([("g", 1), ("mg", 1e-3), ("µg", 1e-6), ("kg", 1e3)]),
    st.sampled_from(".,"),
)
def test_a_written_mass_reads_back(value, unit, mark):
    written = f"{value:.10e} {unit[0]}".replace(".", mark)
    assert parse_quantity(written, "g") == pytest.approx(value * unit[1], rel=1e-9)


@seeded
@given(st.text("0129.,e-+ gmkLJK/()^*°%", max_size=14) | st.text(max_size=8).map("1 {}".format))
def test_any_text_gives_a_finite_number_or_a_message(text):
    try:
        assert math.isfinite(parse_quantity(text, "g"))
    except BombcalError as error:
        assert ";" in str(error)
