"""Combined loading, in the order of the text."""

import sympy as sp

from derive.mechanics.combined import eccentric, shaft
from derive.mechanics.combined.kern import kern
from derive.steps.derivation import Derivation


def combined() -> Derivation:
    d = Derivation("Eccentric load, the kern, and torsion with bending")
    for symbol, (meaning, unit) in (eccentric.MEANINGS | shaft.MEANINGS).items():
        d.describe(symbol, meaning, unit=unit)
    eccentric.stress(d)
    eccentric.tension(d)
    eccentric.compression(d)
    eccentric.round_kern(d)

    d.section("The kern of a rectangle")
    b, h = sp.symbols("b h", positive=True)
    d.describe(b, "width of the rectangle, along y", unit="m")
    d.describe(h, "height of the rectangle, along z", unit="m")
    d["rectangle_kern"] = kern([(0, 0), (b, 0), (b, h), (0, h)])["vertices"]

    shaft.stresses(d)
    shaft.reduced_moments(d)
    shaft.sizing(d)
    shaft.torque(d)
    return d
