import pytest
import sympy as sp
from sympy import Derivative, Integral, Rational, cos, exp, log, pi, sin, sqrt

from derive import DeriveError, ReadError, Root, parse

a, b, c, d, e, h, i, k, m, n, r, s, t, u, v, x, y, z = sp.symbols("a b c d e h i k m n r s t u v x y z")
E, I, N, S, T, C = sp.symbols("E I N S T C")
theta, omega, sigma, mu, phi = sp.symbols("theta omega sigma mu phi")
f, g = sp.symbols("f g", cls=sp.Function)
X = sp.IndexedBase("x")

VALUES = [
    (r"E I N S", E * I * N * S),
    (r"t^{\prime 2} x_1^{\prime\prime -1}", sp.Symbol("tprime") ** 2 / sp.Symbol("xprimeprime_1")),
    (r"f^{\prime 2}(x)", Derivative(f(x), x) ** 2),
    (r"2 sin^2 x + rcos\theta - exp(-x) ln y", 2 * sin(x) ** 2 + r * cos(theta) - exp(-x) * log(y)),
    (r"v - tg + x_{log}", v - t * sp.Symbol("g") + sp.Symbol("x_log")),
    (r"m \, d^2f/dt^2", m * Derivative(f(t), t, 2)),
    (r"d(x^3)/dx + d/dy \, y^2", 3 * x**2 + 2 * y),
    (r"\partial^2 (x^2 y)/\partial x \partial y", 2 * x),
    (r"\pi d^2/4 + d/d_0", pi * d**2 / 4 + d / sp.Symbol("d_0")),
    (r"\mathit{KE} + \mathit{x}", sp.Symbol("KE") + x),
    (r"3.141\,59", Rational(314159, 100000)),
    (r"\zeta \Gamma \lambda", sp.Symbol("zeta") * sp.Symbol("Gamma") * sp.Symbol("lambda")),
    (r"x_1 - x_{1}", 0),
    (r"x^2_i", sp.Symbol("x_i") ** 2),
    (r"x_12", 2 * sp.Symbol("x_1")),
    (r"\tau_{\max} + \tau_\mathrm{min}", sp.Symbol("tau_max") + sp.Symbol("tau_min")),
    (r"\hat\beta_0 \bar{x} \dot y", sp.Symbol("betahat_0") * sp.Symbol("xbar") * sp.Symbol("ydot")),
    (r"\hat{x_1} - \hat{x}_1", 0),
    (r"y'' + y^\prime", sp.Symbol("yprimeprime") + sp.Symbol("yprime")),
    (r"\frac{\Delta y}{\Delta x}", sp.Symbol("Delta_y") / sp.Symbol("Delta_x")),
    (r"m \mathbf{a}", m * a),
    (r"\mathbf{v} / v", sp.Symbol("vbold") / v),
    (r"\mathrm{Re} + 1", sp.Symbol("Re") + 1),
    (r"\frac{e}{h}", e / h),
    (r"a (1 - e^2)", a * (1 - e**2)),
    (r"e^2", exp(2)),
    (r"\ln e", 1),
    (r"e^{i\omega t}", exp(sp.I * omega * t)),
    (r"3 + 4\mathrm{i}", 3 + 4 * sp.I),
    (r"e^{-x^2/2\sigma^2}", exp(-(x**2) / (2 * sigma**2))),
    (r"1/2 m v^2", m * v**2 / 2),
    (r"a/b/c", a / (b * c)),
    (r"a/b \cdot c", a * c / b),
    (r"a/b\,c", a * c / b),
    (r"2^3 2", 16),
    (r"2^{-n}", 2**-n),
    (r"x^\frac12", sqrt(x)),
    (r"\sqrt[3]{x+1}", (x + 1) ** Rational(1, 3)),
    (r"\dfrac ab + \tfrac{1}2", a / b + Rational(1, 2)),
    (r"12\,500.25", Rational(50001, 4)),
    (r"1{,}000", 1000),
    (r"2.5e-3", Rational(1, 400)),
    (r"0.1\overline{6}", Rational(1, 6)),
    (r".5x", x / 2),
    (r"\cos 60^\circ", Rational(1, 2)),
    (r"\sin x \cos y", sin(x) * cos(y)),
    (r"\sin x \, y", y * sin(x)),
    (r"\sin 2\pi t", sin(2 * pi * t)),
    (r"\cos\theta (a + b)", cos(theta) * (a + b)),
    (r"\sin x e^{x}", sin(x) * exp(x)),
    (r"\sin(x)^2", sin(x) ** 2),
    (r"\cos^2(2x)", cos(2 * x) ** 2),
    (r"\ln \ln x", log(log(x))),
    (r"\ln|x|", log(abs(x))),
    (r"\log_2 8 + \lg 100", 5),
    (r"\log_b x", log(x) / log(b)),
    (r"\tg x \ctg y + \sh x + \operatorname{ch} y", sp.tan(x) * sp.cot(y) + sp.sinh(x) + sp.cosh(y)),
    (r"\max(a, b) - \min\{a, b\}", sp.Max(a, b) - sp.Min(a, b)),
    (r"|a||b|", abs(a) * abs(b)),
    (r"||a| - b|", abs(abs(a) - b)),
    (r"\bigl( a + b \bigr) \Big[ c \Big]", (a + b) * c),
    (r"n!! + 3!", sp.factorial2(n) + 6),
    (r"\binom n2", sp.binomial(n, 2)),
    (r"\binom{n}{a, b}", sp.factorial(n) / (sp.factorial(a) * sp.factorial(b))),
    (r"\binom{n}{1,000}", sp.binomial(n, 1000)),
    (r"a(b + c)", a * (b + c)),
    (r"f(x) + f(x + h)", f(x) + f(x + h)),
    (r"g(x, y)", g(x, y)),
    (r"f{\left(x + 1 \right)}", f(x + 1)),
    (r"f'(x) + f''(x)", f(x).diff(x) + f(x).diff(x, 2)),
    (r"(x^3)'", 3 * x**2),
    (r"\frac{dy}{dx} + y", sp.Function("y")(x).diff(x) + sp.Function("y")(x)),
    (r"\frac{\mathrm{d}^2 x}{\mathrm{d}t^2}", sp.Function("x")(t).diff(t, 2)),
    (r"\frac{\partial^2}{\partial x \partial y} x^2 y^2", 4 * x * y),
    (r"\frac{d}{dx} x^2 + x", 3 * x),
    (r"\frac{d_1}{d_2}", sp.Symbol("d_1") / sp.Symbol("d_2")),
    (r"\frac{d^2}{4}", d**2 / 4),
    (r"\dv{x}(x^2) + \pdv{y} y^3", 2 * x + 3 * y**2),
    (r"\int \frac{dx}{x}", log(x)),
    (r"\int_0^1 \frac{x\,dx}{2} + 1", Rational(5, 4)),
    (r"\int_0^1 x + 1 \, dx", Rational(3, 2)),
    (r"\int_0^1 b d h \, dx", b * d * h),
    (r"\int_0^1 dx \int_0^x dy \, y", Rational(1, 6)),
    (r"\int_0^1 x \, dx \int_0^2 y \, dy", 1),
    (r"\int_0^\pi \sin\theta d\theta", 2),
    (r"\int_0^1 x \dd{x}", Rational(1, 2)),
    (r"x^2 \Big|_{x=3}", 9),
    (r"\left[ -e^{-x} \right]_0^\infty", 1),
    (r"\sum_{k=1}^{n} x_k", sp.Sum(X[k], (k, 1, n))),
    (r"\sum_{1 \le k \le 3} k^2", 14),
    (r"1 + 2 + \dots + 10", 55),
    (r"\lim_{x \to 0^-} \frac{|x|}{x}", -1),
    (r"\begin{cases} x & x > 0 \\ 0 & \text{otherwise} \end{cases}", sp.Piecewise((x, x > 0), (0, True))),
    (r"\begin{bmatrix} 1 & 2 \end{bmatrix} \begin{bmatrix} x \\ y \end{bmatrix}", sp.Matrix([x + 2 * y])),
    (r"a \pm b \mp c", sp.FiniteSet(a + b - c, a - b + c)),
    (r"√2 · x₁ − ½ θ³", sqrt(2) * sp.Symbol("x_1") - theta**3 / 2),
    (r"\SI{3}{\meter\per\second\squared}", 3 * m / s**2),
    (r"\underbrace{a + b}_{\text{sum}} \cdot c", (a + b) * c),
    (r"$a + b$", a + b),
    (r"F\left(\phi\middle| m\right) + K\left(m\right)", sp.elliptic_f(phi, m) + sp.elliptic_k(m)),
    (r"J_{0}\left(x\right)", sp.besselj(0, x)),
    (r"E\left(a + b\right)", E * (a + b)),
    (r"K\left(1 - m\right) \mathrm{E}\left(\frac{m}{2}\right)", sp.elliptic_k(1 - m) * sp.elliptic_e(m / 2)),
    (r"\mathrm{\delta}\left(x - a\right)", sp.DiracDelta(x - a)),
    (r"e \mathrm{e}^{x}", e * exp(x)),
    (r"\overline{AB} + x_{k+1}", sp.Symbol("ABbar") + sp.Symbol("x_{k+1}")),
    (sp.latex(Root(x**3 - a, x, (0, 2))), Root(x**3 - a, x, (0, 2))),
]


@pytest.mark.parametrize(("latex", "value"), VALUES)
def test_reads(latex, value):
    assert parse(latex).doit() == value


def test_relations_are_kept_as_written():
    assert parse("1 + 1 = 2") == sp.Eq(2, 2, evaluate=False)
    assert parse(r"0 < x \le 1") == sp.And(sp.Lt(0, x), sp.Le(x, 1))
    assert parse(r"x &= \pm a .") == sp.Or(sp.Eq(x, a), sp.Eq(x, -a))


def test_operators_are_not_carried_out():
    assert parse(r"\int_0^1 x \, dx") == Integral(x, (x, 0, 1))
    assert parse(r"\frac{d}{dx} x^2") == Derivative(x**2, x)
    assert isinstance(parse("100000!"), sp.factorial)


def test_transposed_symbols_keep_their_order():
    assert parse("A^T B") != parse("B A^T")


def test_options():
    assert parse("2,5 : 0,5", decimal=",") == 5
    assert parse("f(x + 1)", functions=["f"]) == f(x + 1)
    assert parse("f(x + 1)") == sp.Symbol("f") * (x + 1)
    with pytest.raises(DeriveError, match="decimal must be"):
        parse("1", decimal=";")


@pytest.mark.parametrize(
    ("latex", "position", "cause"),
    [
        ("", 0, "empty"),
        ("a + (b", 4, "never closed"),
        ("a + b]", 5, "closes nothing"),
        (r"2 \oplus 3", 2, "not understood"),
        ("x_1_2", 3, "subscript"),
        (r"2\,3", 3, "side by side"),
        ("e^-x", 2, "only the sign"),
        ("asin(x)", 0, "not understood"),
        (r"\frac{d^n f}{dx^m}", 0, "orders"),
        ("1,5", 1, "decimal"),
        ("2 3", 2, "side by side"),
        (r"2\frac{1}{2}", 1, "mixed number"),
        ("a/b c", 4, "denominator"),
        (r"I_0\left(\frac{a}{b}\right)", 0, "a function or a factor"),
        ("a^-1", 2, "only the sign"),
        (r"\int x", 0, "differential"),
        (r"\sum_i x_i", 0, "both limits"),
        (r"\frac{d^2 y}{dx}", 0, "orders"),
        (r"\ln^{-1} x", 0, "inverse or a reciprocal"),
        (r"a \text{ is large}", 2, "words"),
        (r"\left[ a b \right]_0^1", 19, "which variable"),
        (r"1 + 3 + \dots + 9", 8, "dots"),
        (r"2 \langle a | b \rangle", 2, "no scalar value"),
        (r"2 \nabla f", 2, "no scalar value"),
        (r"2 \frac{Du}{Dt}", 2, "material derivative"),
        ("__import__('os')", 0, "not understood"),
    ],
)
def test_refuses_at_the_place(latex, position, cause):
    with pytest.raises(ReadError, match=cause) as refusal:
        parse(latex)
    assert refusal.value.position == position


@pytest.mark.parametrize(
    "latex",
    [
        "9^{9^{9^9}}",
        "10^{10^{10}}!",
        r"\exp\exp\exp\exp 10",
        "(2x)^{999999}",
        "2^{x + 10^{30}}",
        "1" * 5000,
        "(" * 5000 + "x" + ")" * 5000,
        r"\sqrt{" * 500 + "x" + "}" * 500,
        r"\mathrm{" * 500 + "1+" + "}" * 500,
        r"\sin " * 2000 + "x",
        "-" * 5000 + "x",
        "x" + "!" * 5000,
        "x" + "/y" * 5000,
        "x+" * 60_000 + "x",
    ],
    ids=lambda latex: latex[:12],
)
def test_limits(latex):
    with pytest.raises(ReadError, match=r"too large|digits|nested|longer"):
        parse(latex)
