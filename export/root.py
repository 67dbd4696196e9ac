"""A root in a bracket, as a SymPy expression."""

from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp

from export.errors import ExportError


class Root(sp.Expr):  # type: ignore[misc]
    """The root of `expr` in `unknown` between `low` and `high`, where `expr` changes sign.

    >>> x, a = sp.symbols("x a")
    >>> Root(x**3 + x - a, x, (0, 2)).subs(a, 2).evalf(5)
    1.0000
    """

    is_commutative = True

    def __new__(cls, expr: Any, unknown: sp.Symbol, bracket: Any) -> "Root":
        if not isinstance(unknown, sp.Symbol):
            raise ExportError(f"Root: the unknown must be a symbol, not {unknown!r}")
        try:
            low, high = (sp.sympify(end, strict=True) for end in bracket)
            expr = sp.sympify(expr, strict=True)
        except (TypeError, ValueError) as error:
            raise ExportError(
                "Root: write Root(expr, unknown, (low, high)) with SymPy expressions"
            ) from error
        if isinstance(expr, sp.Equality):
            expr = expr.lhs - expr.rhs
        if unknown in low.free_symbols | high.free_symbols:
            raise ExportError(f"Root: the bracket holds the unknown {unknown}; give ends that are free of it")
        root: Root = sp.Expr.__new__(cls, expr, unknown, sp.Tuple(low, high))
        return root

    @property
    def expr(self) -> sp.Expr:
        return self.args[0]

    @property
    def unknown(self) -> sp.Symbol:
        return self.args[1]

    @property
    def bracket(self) -> sp.Tuple:
        return self.args[2]

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [self.unknown]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.expr.free_symbols - {self.unknown} | self.bracket.free_symbols)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_real(self) -> bool:
        return True

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> "Root":
        if self.unknown in old.free_symbols:
            return self
        expr, unknown = self.expr, self.unknown
        if unknown in new.free_symbols:  # the new value must not be captured
            unknown = sp.Dummy(unknown.name, **unknown.assumptions0)
            expr = expr.subs(self.unknown, unknown)
        return Root(expr._subs(old, new), unknown, self.bracket._subs(old, new))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol not in self.free_symbols:
            return sp.S.Zero
        return (-self.expr.diff(symbol) / self.expr.diff(self.unknown)).subs(self.unknown, self)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        # SymPy probes a number's sign again and again at low precision; those probes share one solve.
        root = _solved(self, prec + -prec % 64)
        return root if root is sp.nan else sp.Float(root, precision=prec)

    def _latex(self, printer: Any) -> str:
        low, high, unknown, expr = map(printer._print, (*self.bracket, self.unknown, self.expr))
        return rf"\operatorname*{{root}}_{{{low} \le {unknown} \le {high}}}\left({expr}\right)"


@lru_cache(maxsize=256)
def _solved(root: Root, bits: int) -> sp.Expr:
    digits = mpmath.libmp.prec_to_dps(bits) + 15

    def number(expr: sp.Expr) -> mpmath.mpf:
        value = expr.evalf(digits)
        return mpmath.mpf(value) if value.is_Float or value.is_zero else mpmath.nan

    def residual(at: mpmath.mpf) -> mpmath.mpf:
        return number(root.expr.subs(root.unknown, sp.Float(at, digits)))

    with mpmath.workdps(digits):
        low, high = map(number, root.bracket)
        found = _narrow(residual, low, high, bits + 8)
        return sp.nan if mpmath.isnan(found) else sp.Float(found, precision=bits)


def _narrow(residual: Any, a: mpmath.mpf, b: mpmath.mpf, bits: int) -> mpmath.mpf:
    """Ridders' method, which at least halves the bracket each round; NaN where it holds no root.

    mpmath's `findroot` stops on an absolute residual, which loses the digits of small roots.
    """
    fa, fb = residual(a), residual(b)
    if fa == 0 or fb == 0:
        return a if fa == 0 else b
    if not fa * fb < 0:
        return mpmath.nan
    start, guess = max(abs(fa), abs(fb)), mpmath.inf
    for _ in range(4 * bits + 1100):
        middle = (a + b) / 2
        fm = residual(middle)
        previous, guess = guess, middle + (middle - a) * mpmath.sign(fa) * fm / mpmath.sqrt(fm**2 - fa * fb)
        fg = mpmath.nan if mpmath.isnan(guess) else residual(guess)
        if mpmath.isnan(fg):
            return mpmath.nan
        if fg == 0 or abs(guess - previous) <= mpmath.ldexp(abs(guess), -bits):
            break
        if fm * fg < 0:
            a, fa, b, fb = middle, fm, guess, fg
        elif fa * fg < 0:
            b, fb = guess, fg
        else:
            a, fa = guess, fg
    # A pole or a jump changes sign too, but its residual does not shrink.
    return guess if abs(fg) <= start * mpmath.ldexp(1, -bits // 8) else mpmath.nan
