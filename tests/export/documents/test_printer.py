import pytest
import sympy as sp

from export.documents.printer import Notation, Printer
from export.documents.text import latex_text, unit_text

a, b, x, y, t = sp.symbols("a b x y t")
w = sp.Function("w")


@pytest.mark.parametrize(
    ("expr", "latex"),
    [
        (b - a, "b - a"),
        (sp.Symbol("P") * a**3, "P a^{3}"),
        (2 * sp.pi * a * sp.sqrt(2), r"2 \sqrt{2} \, \pi a"),
        (sp.sqrt(5) / 4 - sp.Rational(1, 4), r"\frac{\sqrt{5}}{4} - \frac{1}{4}"),
        (1 - x**2 / 2 + x**4 / 24, r"1 - \frac{x^{2}}{2} + \frac{x^{4}}{24}"),
        (w(t).diff(t, 2) + a * w(t), "w''(t) + a w(t)"),
        (w(x).diff(x).subs(x, 0), "w'(0)"),
        (a * sp.exp(-t / b), r"a \mathrm{e}^{-t/b}"),
        (sp.sin(x) ** 2 * sp.cos(2 * x), r"\cos(2 x) \sin^{2} x"),
        (sp.Integral(w(x), (x, 0, a / 2)) / b, r"\frac{1}{b} \int_{0}^{a/2} w(x) \, \mathrm{d}x"),
        (sp.Rational(981, 100) * t, "9.81 t"),
        (sp.Float(6.674e-11), r"6.674 \cdot 10^{-11}"),
        (3 * 2**x, r"3 \cdot 2^{x}"),
        (sp.Mul(2, 3, evaluate=False), r"2 \cdot 3"),
        (sp.Add(a, sp.Mul(-1, a + b, evaluate=False), evaluate=False), "a - (a + b)"),
        (sp.Pow(-2, x), "(-2)^{x}"),
    ],
    ids=str,
)
def test_formulas(expr, latex):
    assert Printer().latex(expr) == latex


def test_a_difference_takes_in_the_minus_before_it():
    assert Printer(turn_signs=True).latex(-x * (a - b) / y) == r"\frac{x (b - a)}{y}"


def test_roots_of_positive_numbers_are_joined():
    g, l = sp.symbols("g l", positive=True)
    assert Printer().latex(2 * sp.pi * sp.sqrt(l / g)) == r"2 \pi \sqrt{\frac{l}{g}}"
    assert Printer().latex(sp.sqrt(2 * g * x)) == r"\sqrt{2 g x}"
    assert Printer().latex(sp.sqrt(g) / sp.sqrt(x)) == r"\frac{\sqrt{g}}{\sqrt{x}}"  # they differ at x < 0
    assert Printer().latex(sp.sqrt(x) * sp.sqrt(y)) == r"\sqrt{x} \, \sqrt{y}"


def test_continental_notation():
    assert Printer(Notation(continental=True)).latex(1.5 * sp.tan(x)) == r"1{,}5 \operatorname{tg} x"


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("tau_max", r"\tau_{\mathrm{max}}"),
        ("sigma_xy", r"\sigma_{xy}"),
        ("theta0", r"\theta_{0}"),
        ("θ₀", r"\theta_{0}"),
        (r"\hat{\beta}_{1}", r"\hat{\beta}_{1}"),
        ("xddot", r"\ddot{x}"),
        ("y'", "y'"),
        ("x^*", r"x^{\ast}"),
        ("local", r"\mathrm{local}"),
        (r"\input{x}", r"\text{\textbackslash{}input\{x\}}"),
        ("50%", r"\text{50\%}"),
    ],
)
def test_names(name, latex):
    assert Printer().latex(sp.Symbol(name)) == latex


def test_different_symbols_never_look_alike():
    symbols = [sp.Dummy("x"), x, *sp.symbols("x1 x_1")]
    printer = Printer(Notation().apart(symbols))
    assert [*map(printer.latex, symbols)] == ["x'", "x", "x_{1}", "x_{1}'"]


def test_text():
    assert latex_text("Łódź ≤ α²\n中") == (
        r"Łódź \ensuremath{\le} \ensuremath{\alpha}\textsuperscript{2} {[}U+4E2D{]}\allowbreak{}"
    )
    assert unit_text("N * m**2/s^(-1)") == "N·m²/s⁻¹"
