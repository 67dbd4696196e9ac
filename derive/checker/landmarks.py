"""Where an expression may change its character along a line: kinks, poles, branch points, peaks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, pairwise
from math import prod
from operator import itemgetter

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpq_poly

from derive.checker.balls import Program, Scope
from derive.checker.inputs import nodes
from derive.checker.values import NoValue, Unsupported, ball, rational, simplest_between
from export.root import Root

# An origin and a direction in the complex plane.
Line = tuple[acb, acb]

JUMPS = (sp.sign, sp.Heaviside, sp.KroneckerDelta, sp.Piecewise, sp.floor, sp.ceiling, sp.frac, sp.Mod)
_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
STEPS = (sp.floor, sp.ceiling, sp.frac)
_SMOOTH = (sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.sech, sp.erf, sp.erfc, sp.sin, sp.cos, sp.sinc)
_TURN_AT_ONE = (
    *(sp.asin, sp.acos, sp.asec, sp.acsc, sp.atanh, sp.acoth, sp.acosh, sp.asech, sp.erfinv),
    *(sp.elliptic_k, sp.elliptic_e, sp.polylog, sp.hyper, sp.li, sp.zeta, sp.legendre),
)
_TURN_AT_I = (sp.atan, sp.acot, sp.asinh, sp.acsch)
_SCALES = [fmpq(10) ** k * fmpq(m, 97) for k in range(-8, 13) for m in (101, 229, 499)]
_SCALES += [fmpq(10) ** k * fmpq(101, 97) for k in (-100, -40, -20, -12, 16, 22, 30, 50, 100, 300)]
_SCALES += [fmpq(k * 37, 149) for k in range(1, 28)]


def _differences(node: sp.Basic) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Pairs that are equal where this node has a kink, a jump, a pole or a branch point."""
    zero, one = sp.S.Zero, sp.S.One
    if isinstance(node, sp.Rel | sp.KroneckerDelta | sp.Max | sp.Min):
        yield from combinations(node.args[:6], 2)
    elif node.is_Pow:
        if not (node.exp.is_Integer and node.exp.p >= 0):
            yield node.base, zero
    elif isinstance(node, sp.Function) and not isinstance(node, (*_SMOOTH, *_WAVES, sp.Piecewise)):
        args = [arg for arg in node.args if isinstance(arg, sp.Expr)]
        yield from ((arg, zero) for arg in args)
        if isinstance(node, _TURN_AT_ONE + _TURN_AT_I):
            unit = one if isinstance(node, _TURN_AT_ONE) else sp.I
            yield from ((args[-1], unit), (args[-1], -unit))
        elif isinstance(node, sp.LambertW):
            yield args[0], -1 / sp.E


def switches(node: sp.Basic) -> Iterator[sp.Expr]:
    """Expressions that are zero where this node has a kink, a jump, a pole or a branch point."""
    for a, b in _differences(node):
        if not {a, b} & {sp.oo, -sp.oo} and a.is_commutative and not a.is_Matrix:
            yield less(a, b)


def less(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return a if b == 0 else sp.Add(a, sp.Mul(-1, b, evaluate=False), evaluate=False)


class Landmarks:
    """The search along one variable, laid out once for any values of the others."""

    def __init__(self, exprs: Sequence[sp.Basic], variable: sp.Symbol) -> None:
        self.variable = variable
        self._varying: set[sp.Basic] = {variable}
        # Inner parts come first, so that their landmarks refine the search for the outer ones.
        self._switches: list[tuple[sp.Expr, sp.Expr | None]] = []
        self._peaks: list[sp.Expr] = []
        self._programs: dict[sp.Expr, Program] = {}
        for node in nodes(*exprs):
            if any(part in self._varying for part in node.args):
                self._varying.add(node)
                self._note(node)
        self._switches = list(dict.fromkeys(self._switches))[:60]

    def _note(self, node: sp.Basic) -> None:
        for switch in switches(node):
            self._watch(switch)
        if isinstance(node, _WAVES):
            self._switches.append((node.args[0], sp.pi / 2))
        elif isinstance(node, STEPS):
            self._switches.append((node.args[0], sp.S.One))
            for level in (-1, 1, 2):
                self._watch(less(node.args[0], sp.Integer(level)))
        elif isinstance(node, sp.Mod):
            self._switches.append((node.args[0], node.args[1]))
        elif isinstance(node, _SMOOTH):
            self._peaks.append(node.args[0])

    def _watch(self, switch: sp.Expr) -> None:
        for part in (*switch.args, switch):
            if any(arg in self._varying for arg in part.args):
                self._varying.add(part)
        if switch in self._varying:
            self._switches.append((switch, None))

    def along(
        self,
        scope: Scope,
        low: fmpq | None = None,
        high: fmpq | None = None,
        *,
        periods: int = 6,
        line: Line | None = None,
    ) -> list[fmpq]:
        """Ascending; exact where they are simple rationals, else good to the current precision."""
        found: set[fmpq] = set()

        def inside(t: fmpq) -> bool:
            return bool((low is None or t > low) and (high is None or t < high))

        for switch, period in [*((peak, None) for peak in self._peaks if not line), *self._switches]:
            with suppress(NoValue, Unsupported):
                poly = None if line else self._polynomial(switch, scope)
                if period is not None:
                    if poly is not None and poly.degree() == 1:
                        found.update(_multiples(poly, self._constant(period, scope), low, high, periods))
                elif poly is not None:
                    found.update(_roots(poly), _roots(poly.derivative()))
                else:
                    grid = sorted(filter(inside, _grid(found, low, high)))
                    if any(root in self._varying for root in switch.atoms(Root, sp.Sum, sp.Product)):
                        grid = grid[:: 1 + len(grid) // 24]  # each value is a search or a long sum
                    found.update(_crossings(self._sampler(switch, scope, line), grid, max(periods, 6)))
        return sorted({_tidy(t, ctx.prec * 7 // 8) for t in found if inside(t)})

    def _program(self, expr: sp.Expr) -> Program:
        if expr not in self._programs:
            if expr.has(sp.Integral, sp.Limit, sp.oo):
                raise Unsupported("too costly to scan")
            self._programs[expr] = Program([expr])
        return self._programs[expr]

    def _sampler(self, switch: sp.Expr, scope: Scope, line: Line | None) -> Callable[[fmpq], acb | None]:
        program = self._program(switch)

        def value(t: fmpq) -> acb | None:
            try:
                return ball(program.run(scope | {self.variable: line[0] + line[1] * t if line else t})[0])
            except NoValue:
                return None

        return value

    def _constant(self, expr: sp.Expr, scope: Scope) -> fmpq:
        value = self._program(expr).run(scope)[0]
        if type(value) is fmpq:
            return value
        if type(value) is not acb:
            raise NoValue("not a number")
        return rational(value.real if not value.real.contains(0) else value.imag)

    def _polynomial(self, expr: sp.Expr, scope: Scope) -> fmpq_poly | None:
        if expr == self.variable:
            return fmpq_poly([0, 1])
        if expr not in self._varying:
            return fmpq_poly([self._constant(expr, scope)])
        if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp.p <= 12:
            base = self._polynomial(expr.base, scope)
            return None if base is None or base.degree() * expr.exp.p > 24 else base**expr.exp.p
        if not (expr.is_Add or expr.is_Mul):
            return None
        parts: list[fmpq_poly] = [self._polynomial(arg, scope) for arg in expr.args]
        if any(part is None for part in parts):
            return None
        return sum(parts) if expr.is_Add else prod(parts)


def _tidy(t: fmpq, bits: int) -> fmpq:
    """A simple rational, if there is one within so many bits."""
    if t.height_bits() < bits * 3 // 8:
        return t
    slack = abs(t) / fmpq(2) ** bits
    simple = simplest_between(t - slack, t + slack)
    return simple if simple.height_bits() < bits * 3 // 8 else t


def _roots(poly: fmpq_poly) -> list[fmpq]:
    """The real parts: a pole near the line makes a peak on it."""
    if poly.degree() == 1:
        return [-poly[0] / poly[1]]
    if not 1 < poly.degree() <= 24:
        return []
    near = (root.real for root, _ in poly.complex_roots() if not abs(root.imag) > abs(root.real))
    return [fmpq(0) if root.contains(0) else rational(root) for root in near]


def _multiples(poly: fmpq_poly, period: fmpq, low: fmpq | None, high: fmpq | None, count: int) -> list[fmpq]:
    """Where a linear function passes multiples of the period, around the point of the range nearest 0."""
    if period == 0:
        return []
    centre = fmpq(0) if low is None else max(low, fmpq(0))
    centre = centre if high is None else min(high, centre)
    first = (poly(centre) / period).floor()
    return [((first + k) * period - poly[0]) / poly[1] for k in range(-count, count + 1) if count]


def _grid(found: set[fmpq], low: fmpq | None, high: fmpq | None) -> set[fmpq]:
    grid = {*_SCALES, *(-scale for scale in _SCALES), *found}
    grid.update((a + b) / 2 for a, b in pairwise(sorted(found)))
    if low is not None and high is not None:
        shares = [fmpq(k, 41) for k in range(1, 41)] + [fmpq(1, 10**9), 1 - fmpq(1, 10**9)]
        grid.update(low + (high - low) * share for share in shares)
    return grid


def _crossings(value: Callable[[fmpq], acb | None], grid: list[fmpq], most: int) -> list[fmpq]:
    """The zeros and changes of sign of the real and imaginary parts: those nearest 0, and the farthest."""
    samples = [(t, z) for t in grid if (z := value(t)) is not None and type(z) is acb]
    dips = [(t, z) for t in _dips(value, samples) if (z := value(t)) is not None]
    found = [t for t, z in samples if z.is_zero()][:2] + [t for t, _ in dips]
    for name in ("real", "imag"):

        def part(t: fmpq, name: str = name) -> arb | None:
            return getattr(value(t), name, None)

        signed = [(t, getattr(z, name)) for t, z in sorted(samples + dips, key=itemgetter(0))]
        pairs = [(a, b) for a, b in pairwise(s for s in signed if s[1] != 0) if a[1] * b[1] < 0]
        pairs.sort(key=lambda pair: abs(pair[0][0]))
        found += [_refine(part, *a, *b) for a, b in pairs[:most] + pairs[most:][-1:]]
    return found


def _dips(value: Callable[[fmpq], acb | None], samples: list[tuple[fmpq, acb]]) -> Iterator[fmpq]:
    """Where a real function comes nearest to zero without crossing it at any sample."""
    triples = zip(samples, samples[1:], samples[2:], strict=False)
    valleys = [
        (abs(z).mid(), a, c)
        for (a, za), (_, z), (c, zc) in triples
        if z.imag.is_zero() and (za / z).real > 1.001 and (zc / z).real > 1.001
    ]
    for _, a, c in sorted(valleys, key=lambda valley: abs(valley[1]))[:3]:
        nudge = (c - a) / 2**80

        def slope(t: fmpq, nudge: fmpq = nudge) -> arb | None:
            left, right = value(t - nudge), value(t + nudge)
            return None if left is None or right is None else (right - left).real

        first, last = slope(a), slope(c)
        if first is not None and last is not None and first * last < 0:
            yield _tidy(_refine(slope, a, first, c, last), ctx.prec // 4)


def _reciprocal(value: Callable[[fmpq], arb | None], t: fmpq) -> arb | None:
    size = value(t)
    return None if size is None or size.contains(0) else 1 / size


def _refine(
    value: Callable[..., arb | None], a: fmpq, fa: arb, b: fmpq, fb: arb, *, may_be_pole: bool = True
) -> fmpq:
    """The Illinois method, with a bisection every third step for the sake of jumps and poles."""
    if a < 0 < b and not abs(value(fmpq(0)) or arb(0)) > 0:
        return fmpq(0)
    start = abs(fa) + abs(fb)
    for step in range(3 * ctx.prec):
        share = arb(0.5) if step % 3 == 2 else (fa / (fa - fb)).mid()
        far_apart = a * b > 0 and not fmpq(1, 8) < a / b < 8
        t = rational(arb(a * b).sqrt() * (1 if a > 0 else -1) if far_apart else a + (b - a) * share)
        ft = value(t)
        if ft is None or ft.contains(0) or abs(b - a) * fmpq(2) ** (ctx.prec - 8) <= abs(t):
            break
        if may_be_pole and abs(ft) > 16 * start:
            far, reciprocal = a if ft * fa < 0 else b, partial(_reciprocal, value)
            return _refine(reciprocal, t, 1 / ft, far, reciprocal(far), may_be_pole=False)
        if step == 60 and not abs(value(guess := _tidy(t, 32)) or arb(0)) > 0:
            return guess
        if ft * fb < 0:
            a, fa = b, fb
        else:
            fa /= 2
        b, fb = t, ft
    return t
