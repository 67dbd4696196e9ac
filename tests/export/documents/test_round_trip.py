"""What the LaTeX printer writes, the reader reads back to the same expression."""

from itertools import count

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy.core.function import AppliedUndef

import derive
from export.documents.layout import Layout
from export.documents.model import Line, Relation
from export.documents.printer import Notation, Printer

NAMES = "x y a d e i E I Delta gamma lambda x_1 tau_max theta_0 xdot yhat_1 zprime RSS Delta_x"
SYMBOLS = sp.symbols(NAMES)
x, y, a, d, e, i, E = SYMBOLS[:7]
f, g = sp.Function("f"), sp.Function("g")
k, n = sp.symbols("k n")
POINT = {symbol: sp.Rational(37 + 11 * at, 101) + sp.I / (at + 3) for at, symbol in enumerate(SYMBOLS)}
FUNCTIONS = [sp.sin, sp.cos, sp.tan, sp.cot, sp.atan, sp.asin, sp.sinh, sp.tanh, sp.log, sp.exp, sp.sqrt, f]
NUMBERS = st.sampled_from(
    [*map(sp.Integer, (2, 3, -1, -5, 12, 3 * 10**8)), sp.pi, sp.E, sp.I]
    + [sp.Rational(*pair) for pair in ((1, 2), (-2, 3), (981, 100), (1, 10**7))]
)
EXPONENTS = st.sampled_from(
    [2, 3, -1, -2, sp.Rational(1, 3), sp.Rational(-1, 2), sp.Rational(3, 2), a, -x / y]
)


def is_small(expr):
    return all(abs(number) < 100 for number in expr.atoms(sp.Rational))


EXPRESSIONS = st.recursive(
    st.sampled_from(SYMBOLS) | NUMBERS,
    lambda parts: st.one_of(
        st.builds(lambda terms: sp.Add(*terms), st.lists(parts, min_size=2, max_size=3)),
        st.builds(lambda factors: sp.Mul(*factors), st.lists(parts, min_size=2, max_size=3)),
        st.builds(lambda left, right: left - right, parts, parts),
        st.builds(lambda above, below: above / below, parts, parts),
        st.builds(sp.Pow, parts, EXPONENTS),
        st.builds(lambda function, part: function(part), st.sampled_from(FUNCTIONS), parts.filter(is_small)),
    ),
    max_leaves=9,
)


def is_readable(expr):
    """A symbol e under a power or a logarithm is Euler's, and an i in its exponent is imaginary."""
    is_ambiguous = any(part.args[0] == e for part in expr.atoms(sp.Pow, sp.log))
    is_ambiguous |= any(power.has(i) for power in expr.atoms(sp.exp))
    return not is_ambiguous and not expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo)


def value(expr):
    return complex(expr.replace(f, lambda z: z**2 + z / 3).evalf(30, subs=POINT))


@settings(max_examples=250)
@given(EXPRESSIONS, st.booleans(), st.booleans(), st.booleans())
def test_random_expressions(expr, continental, inline, turn_signs):
    assume(is_readable(expr))
    latex = Printer(Notation(continental), inline=inline, turn_signs=turn_signs).latex(expr)
    back = derive.parse(latex, decimal="," if continental else ".").doit()
    if back != expr:  # SymPy multiplies 2 (a + b) out as it is read, and a sign may have been turned
        assert back.free_symbols == expr.free_symbols, latex
        assert {call.func for call in back.atoms(AppliedUndef)} == {
            call.func for call in expr.atoms(AppliedUndef)
        }
        assert value(back) == pytest.approx(value(expr), rel=1e-12), latex


@pytest.mark.parametrize(
    "expr",
    [
        sp.Integral(sp.sin(x) / x + 1, (x, 0, sp.pi / 2)) / a,
        sp.Integral(f(x, y) * d, (x, 0, y), (y, -1, sp.oo)),
        sp.Integral(x, (x, 0, 1)) * sp.Integral(sp.cos(y), y),
        sp.Integral(f(x), (x, 0, 1)) ** 2,
        sp.Sum(x**k / sp.factorial(k), (k, 0, n - 1)) + 1,
        sp.Product(1 + k * x, (k, 1, n)),
        sp.Limit(sp.sin(x) / x, x, 0, "+"),
        sp.Limit(1 + f(x), x, a + 1, "-"),
        f(x).diff(x, 2) * a + f(x).diff(x) ** 2,
        f(x).diff(x, 4),
        f(x, y).diff(x, y, y),
        sp.Derivative(x * f(x), x) * sp.Derivative(sp.sin(x), x),
        f(x).diff(x).subs(x, 0),
        f(x + 1) * g(f(x)) * (x + 1),
        sp.Piecewise((x / 2, (x > 0) & (x <= a)), (-x, x < -1), (0, True)),
        sp.Determinant(sp.ImmutableMatrix([[x / 2, 1], [-y, a]])),
        sp.ImmutableMatrix([[x, sp.sqrt(y)], [-1, a / y]]),
        E * (x + 1) * sp.elliptic_e(a) + sp.elliptic_k(x / 2) ** 2 - sp.elliptic_f(x, a),
        sp.elliptic_e(1 - a) * sp.besseli(0, x / 2) * sp.besselk(1, x + 1) ** 2 * sp.elliptic_e(x, a / 2),
        sp.LambertW(1 + x) * sp.Heaviside(x) + sp.DiracDelta(x),
        x * sp.I**a + y * sp.Symbol("zprime") ** 2,
        sp.Abs(x - sp.Abs(y)) * a,
        sp.Max(x, y) * sp.binomial(n, k) * sp.gamma(x) * sp.besselj(1, x),
        e**x + e**2 + sp.exp(2) + sp.exp(i * x) + sp.exp(sp.I * x),
        derive.Root(x**3 + x - a, x, (0, a + 1)),
        sp.Le(x**2, y / 2),
        sp.Ne(sp.sign(x), sp.floor(y)),
    ],
    ids=str,
)
def test_operators(expr):
    back = derive.parse(Printer().latex(expr))
    if isinstance(expr, sp.Piecewise):  # 0 < x is x > 0
        back, expr = (each.replace(lambda e: e.is_Relational, lambda e: e.canonical) for each in (back, expr))
    assert back == expr


@settings(max_examples=60)
@given(st.lists(EXPRESSIONS, min_size=4, max_size=4), st.sampled_from([16, 24, 32]))
def test_breaking_and_naming_keep_the_value(parts, ems):
    p, q, r, s = parts
    expr = (p + q * r) / (s + sp.sqrt(p + q * r) + 7) - p * q * r * s * (q - r + x)
    assume(is_readable(expr) and expr.free_symbols)
    layout = Layout(Notation(), ems, (f"U_{{{n}}}" for n in count(1)), [expr])
    rows, definitions = layout.display([Line(1, Relation((k, expr), ("==",)))])
    line, *named = (
        derive.parse(" ".join(row.left + " " + row.right.replace(r"\quad", "") for row in each)).doit()
        for each in (rows, *definitions)
    )
    back = line.rhs
    for _ in named:
        back = back.xreplace({name.lhs: name.rhs for name in named})
    assert value(back) == pytest.approx(value(expr), rel=1e-9)
