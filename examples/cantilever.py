"""A first derivation. Try `derive show examples/cantilever.py`."""

from sympy import Eq, Function, symbols

from derive import Derivation

E, I, P, l = symbols("E I P l", positive=True)
x, delta = symbols("x delta", real=True)
w = Function("w", real=True)


def cantilever() -> Derivation:
    d = Derivation("Cantilever under an end load")
    d.describe(P, "end load", unit="N")
    d.describe(E, "Young's modulus", unit="Pa")
    d.describe(I, "second moment of area", unit="m^4")
    d.describe(l, "length", unit="m")
    d.describe(x, "distance from the wall", unit="m")
    d.describe(w, "deflection", unit="m")
    d.describe(delta, "deflection of the tip", unit="mm")
    d.assume(x >= 0, x <= l)

    bending = d.given(Eq(E * I * w(x).diff(x, 2), P * (l - x)), "Euler-Bernoulli bending")
    d["curve"] = bending.solve_ode(w(x), where={w(0): 0, w(x).diff(x).subs(x, 0): 0}, why="clamped end")
    d["tip"] = d["curve"].at(x, l).called(delta)
    return d
