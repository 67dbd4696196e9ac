import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.errors import DeriveError
from derive.units import magnitude_in, parse_quantity, parse_unit


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("12kN", "N", 12000),
        ("40 mm", "m", 0.04),
        ("120kgf/cm²", "MPa", 11.76798),
        ("120 kgf/cm^2", "kgf * cm**-2", 120),
        ("2 kp cm⁻²", "at", 2),
        ("18deg", "", math.pi / 10),
        ("18°", "rad", math.pi / 10),
        ("100rpm", "rad/s", 100 * math.pi / 30),
        ("1PS", "W", 735.49875),
        ("2 KM", "metric_horsepower", 2),
        ("3kNm", "N·m", 3000),
        ("5 Nmm", "J", 0.005),
        ("1e4mm4", "cm^4", 1),
        ("2 W/(m K)", "W/m/K", 2),
        ("1 MPa m^(1/2)", "Pa*m^0.5", 1e6),
        ("20 °C", "K", 293.15),
        ("−5%", "1", -0.05),
        ("60/min", "1/s", 1),
        ("3 meters", "µm", 3e6),
        ("2 ms", "s", 0.002),
        ("1eV", "J", 1.602176634e-19),
    ],
)
def test_quantities_convert(text, unit, value):
    assert magnitude_in(parse_quantity(text), unit) == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 furlongz", "not a known unit"),
        ("kN", "start with a number"),
        ("1,5 mm", "decimal point"),
        ("1e999 m", "too large"),
        ("1 m**9**9**9", "cannot be read"),
        ("1 m^999999", "limit"),
        ("1 (m", "not closed"),
        ("1 m)", "cannot be read"),
        ("1 m/", "at its end"),
        ("1 m + s", "cannot be read"),
        ("1 W/m K", "brackets"),
        ("1 kG", "kgf or kilogauss"),
        ("1 Pas", r"Pa\*s"),
        ("1 " + "(" * 500, "limit"),
    ],
)
def test_bad_text_is_explained(text, cause):
    with pytest.raises(DeriveError, match=cause):
        parse_quantity(text)


def test_conversions_that_make_no_sense_are_refused():
    with pytest.raises(DeriveError, match="use a unit like Pa"):
        magnitude_in(parse_quantity("3 kN"), "MPa")
    with pytest.raises(DeriveError, match="2π"):
        magnitude_in(parse_quantity("60 rpm"), "Hz")


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from([*"mskN°C()/*^-012.² %_", "degC", "dB", "**"]), max_size=8).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        unit = parse_unit(text)
    except DeriveError as error:
        assert repr(text) in str(error)
    else:
        assert unit == parse_unit(f" {text} ")


def test_pint_waits_until_a_unit_is_read():
    code = "import sys, derive.checker.dimensions; sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
