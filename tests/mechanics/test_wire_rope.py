import numpy as np
import pytest
import sympy as sp

from derive import DeriveError
from derive.audit import compare
from derive.mechanics import rope
from derive.mechanics.wire_rope import general
from identities.printed.rope import TEXT

STEEL = sp.Rational(10, 3)


def stretched(core, layers, m):
    """Forces under a unit load, from the exact lengths of helices under a small one: no linearised law."""
    counts, diameters, moduli, angles = np.array([(1, *core, 0), *layers], dtype=float).T
    stiffness = moduli * np.pi * diameters**2 / 4
    small = 1e-7

    def radii(sizes):
        return np.array([0, *(sizes[0] / 2 + sizes[1:j].sum() + sizes[j] / 2 for j in range(1, len(sizes)))])

    def strains(rope_strain):
        def misfit(guess):
            shrink = radii(diameters * (1 - small * guess / m))[1:] / radii(diameters)[1:]
            lengths = np.hypot(1 + small * rope_strain, np.tan(angles) * np.append(1, shrink))
            return (lengths * np.cos(angles) - 1) / small - guess

        found = np.ones(len(counts)) * rope_strain
        for _ in range(200):
            found = found + misfit(found)
        return found

    forces = stiffness * (strains(1) - strains(-1))
    return forces / (counts * forces * np.cos(angles)).sum()


def forces(d, count, **values):
    exprs = [d[f"S{j}"].rhs for j in range(count + 1)]
    values = {"P": 1, **values}
    return [float(e.xreplace({x: sp.S(values[x.name]) for x in e.free_symbols})) for e in exprs]


FIVE = [
    (6, 1.1, 2e5, 0.2),
    (12, 0.9, 1.9e5, -0.25),
    (18, 1.3, 7e4, 0.3),
    (24, 0.7, 1e5, 0.0),
    (9, 2, 2e5, 0.6),
]


@pytest.mark.parametrize(
    ("layers", "m"),
    [
        ([], 3),
        (FIVE[:1], 3.3),
        (FIVE[:2], sp.oo),
        (FIVE[1:3], float("inf")),
        (FIVE[2:], 10 / 3),
        ([FIVE[3]], 4),
    ],
)
def test_forces_agree_with_stretched_helices(layers, m):
    d = rope((1.5, 2.1e5), layers, m=m)
    assert d.verdict.status == "proved"
    assert forces(d, len(layers)) == pytest.approx(stretched((1.5, 2.1e5), layers, float(m)), rel=1e-6)


def test_five_layers_of_symbols_even_with_the_derivations_own_names():
    names = [(f"n{j}", f"d{j}", f"E{j}", f"b{j}") for j in range(4)] + [("n", "h", "S_0", "t")]
    layers = [sp.symbols(row) for row in names]
    d = rope(sp.symbols("r L"), layers, m=sp.Symbol("mu"))
    values = {name: v for row, vs in zip(names, FIVE, strict=True) for name, v in zip(row, vs, strict=True)}
    assert d.verdict.status == "proved"
    assert forces(d, 5, r=1.5, L=2.1e5, mu=3, **values) == pytest.approx(
        stretched((1.5, 2.1e5), FIVE, 3), rel=1e-6
    )


@pytest.mark.parametrize(
    ("core", "layers", "m", "words"),
    [
        ((-1, 1), [], 3, "diameter of the core must be positive"),
        ((1, 1), [(6, 1, 0, 0.3)], 3, "E of layer 1 must be positive"),
        ((1, 1), [(6, 1, 1, 18)], 3, "radians"),
        ((1, 1), [(6.5, 1, 1, 0.3)], 3, "whole number"),
        ((1, 1), [(6, 1, 1)], 3, "lay_angle"),
        ((1, 1), (6, 1, 1, 0.3), 3, "layer 1 must be"),
        ((1, 1), [(6, 1, 1, 0.3)], 0.3, "Poisson's number"),
        ((1, "E"), [], 3, "E of the core"),
        ((1, float("nan")), [], 3, "real number"),
        ((sp.Symbol("P"), 1), [], 3, "load"),
        ((1, 1), [(6, 1, 1, 0.3)] * 50, 3, "up to"),
    ],
)
def test_bad_input_is_refused(core, layers, m, words):
    with pytest.raises(DeriveError, match=words):
        rope(core, layers, m=m)


def test_every_step_of_the_text_stands(built_in):
    assert {step.verdict.status for step in built_in("rope").steps} <= {
        "stated",
        "proved",
        "confirmed",
        "approximate",
    }


@pytest.mark.parametrize(("prefix", "counts"), [("six", [6]), ("eighteen", [6, 12])])
def test_the_texts_strands_agree_with_stretched_helices(built_in, prefix, counts):
    layers = [(count, 1, 1, np.pi / 10) for count in counts]
    ratios = stretched((1, 1), layers, 10 / 3) / stretched((1, 1), layers, np.inf)
    derived = [float(built_in("rope")[f"{prefix}_Z{j}"].rhs) for j in range(len(counts) + 1)]
    assert derived == pytest.approx(ratios, rel=1e-6)


def test_the_series_errs_by_the_square_of_poissons_ratio(built_in):
    def error(m):
        series, exact = (built_in("rope")[name].rhs for name in ("series", "two_S0"))
        values = {"m": m, "i_1": 6, "i_2": 12, "beta": 0.4, "P": 1, "E": 1, "f": 1}
        return float((series - exact).subs({x: values[x.name] for x in exact.free_symbols}))

    assert error(50) / error(100) == pytest.approx(4, rel=0.01)


def test_the_printed_results(built_in):
    verdicts = {entry.id: compare(TEXT, entry, built_in("rope")).verdict for entry in TEXT.entries}
    assert {name: verdict for name, verdict in verdicts.items() if verdict not in ("holds", "illegible")} == {
        "rope.poisson": "empirical",
        "rope.6.A": "erratum",
        "rope.benndorf.ratio": "erratum",
        "rope.benndorf.girth": "erratum",
        "rope.18.core": "approximate",
        "rope.18.layer1": "erratum",
    }


def test_a_changed_premise_no_longer_fits_the_print(monkeypatch):
    (printed,) = (entry for entry in TEXT.entries if entry.id == "rope.6.core")

    def verdict():
        d = general.rope((1, 1), [(6, 1, 1, sp.pi / 10)], m=STEEL)
        plain = general.P / (1 + 6 * sp.cos(sp.pi / 10) ** 3)
        d["six_Z0"] = d["S0"].apply(lambda side: side / plain)
        return compare(TEXT, printed, d).verdict

    assert verdict() == "holds"
    monkeypatch.setattr(general, "lay_radius", lambda diameters: diameters[0] / 2 - diameters[-1] / 4)
    assert verdict() == "erratum"
