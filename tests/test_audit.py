import pytest
import sympy as sp
from sympy import Eq, Rational, pi

from derive import Derivation, DeriveError
from derive.audit import audit, compare, texts
from derive.mechanics.catalogue import BUILT_INS
from identities.printed.entry import Figure, Printed, Text, Units

r, x = sp.symbols("r x")
TEXT = Text("circles", "A leaflet", ())


@pytest.fixture(scope="module")
def circle():
    A, C, r, x = sp.symbols("A C r x", positive=True)
    d = Derivation("A circle")
    d["area"] = d.given(Eq(A, pi * r**2))
    d["chord"] = d.given(Eq(C, 2 * sp.sin(x / 2)))
    d["arc"] = d.given(Eq(C, x))
    d["wrong"] = d["area"].rearrange(3 * r**2)
    return d


def judged(circle, value, result="area", **more):
    return compare(TEXT, Printed("circles.one", "§1", "", value, f"circle:{result}", **more), circle)


@pytest.mark.parametrize(
    ("value", "verdict"),
    [
        (pi * r**2, "holds"),
        (2 * pi * r, "erratum"),
        (Eq(sp.Symbol("A") / r, pi * r), "holds"),
        (Figure("3.142", r**2), "holds"),
        (Figure("3.141", r**2), "holds"),  # cut
        (Figure("3.143", r**2), "erratum"),
        (Figure("3.2", r**2, "≈"), "approximate"),
        (Figure("3.5", r**2, "≈"), "erratum"),
        (Figure("4", r**2, "≤"), "holds"),
        (Figure("3.14", r), "erratum"),
        (None, "illegible"),
        (Units("N*m", "J"), "holds"),
        (Units("J", "W/s"), "erratum"),
    ],
    ids=str,
)
def test_the_verdict_is_computed(circle, value, verdict):
    assert judged(circle, value).verdict == verdict


def test_the_texts_data_go_into_both(circle):
    claim = judged(circle, 4 * pi, where={r: 2})
    assert (claim.verdict, claim.derived) == ("holds", "4*pi")


def test_an_erratum_says_which_value_is_whose_and_blames_the_scan_only_then(circle):
    note = judged(circle, 2 * pi * r, scan="a smudge").note
    assert "the derivation gives" in note
    assert "a smudge" in note
    assert judged(circle, pi * r**2, scan="a smudge").note == ""


@pytest.mark.parametrize(
    ("widest", "method", "verdict"),
    [(1, None, "approximate"), (3, None, "erratum"), (3, "arc", "approximate")],
)
def test_an_approximation_is_judged_on_its_range(circle, widest, method, verdict):
    claim = judged(circle, x, "chord", within={x: (Rational(1, 10), sp.S(widest))}, method=method)
    assert claim.verdict == verdict
    assert ("up to 4.3" if widest == 1 else "up to 50") in claim.note


def test_a_refuted_derivation_judges_nothing(circle):
    assert judged(circle, 3 * r**2, "wrong").verdict == "undecided"


def test_ids_are_unique_and_name_built_ins():
    entries = [entry for text in texts() for entry in text.entries]
    assert len({entry.id for entry in entries}) == len(entries)
    assert {entry.result.partition(":")[0] for entry in entries if entry.result} == set(BUILT_INS)


def test_an_audit_counts_the_steps_and_shows_its_progress():
    heard = []
    found = audit("joints", lambda done, total: heard.append((done, total)))
    assert found.stands
    assert found.steps["joints"]["proved"] > 50
    assert heard == [(0, 1), (1, 1)]
    assert next(claim.derived for claim in found.claims if claim.id == "shear.crosshead.ratio") == "3.681554"


def test_an_unknown_name_is_refused():
    with pytest.raises(DeriveError, match="Audit one of"):
        audit("bending")
