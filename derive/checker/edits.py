"""The small slips that people make in a formula, as edits that undo them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from derive.checker.inputs import parts, with_parts

HOLE = sp.Dummy("hole")
Path = tuple[int, ...]
_MOST_PLACES = 400
_PAIRS = [(sp.sin, sp.cos), (sp.sinh, sp.cosh), (sp.tan, sp.cot), (sp.asin, sp.acos), (sp.floor, sp.ceiling)]
_PAIRS += [(sp.sin, sp.sinh), (sp.cos, sp.cosh), (sp.tan, sp.tanh), (sp.erf, sp.erfc), (sp.Min, sp.Max)]
_PAIRS += [(sp.gamma, sp.factorial), (sp.sec, sp.csc), (sp.re, sp.im)]


@dataclass(frozen=True)
class Edit:
    whole: sp.Basic
    path: Path
    new: sp.Basic

    @property
    def trial(self) -> sp.Basic:
        """Unevaluated, which is much quicker to build."""
        return _replaced(self.whole, self.path, self.new, with_parts)

    def result(self) -> sp.Basic:
        return _replaced(self.whole, self.path, _evaluated(self.new, parts(self.new)), _evaluated)

    def describe(self) -> str:
        """The change, with enough around it to find the place."""
        path = self.path
        while path and len(str(_at(self.whole, path))) < 12 and len(str(_at(self.whole, path[:-1]))) <= 40:
            path = path[:-1]
        while path and not isinstance(_at(self.whole, path), sp.Expr):
            path = path[:-1]
        old = _at(self.whole, path)
        new = Edit(old, self.path[len(path) :], self.new).result()
        return f"{_shown(new)} in place of {_shown(old)}"


@dataclass(frozen=True)
class Tuning:
    """An edit with a hole for a number that is still to be found."""

    edit: Edit
    start: sp.Rational

    @property
    def expr(self) -> sp.Basic:
        return self.edit.trial

    def settled(self, value: sp.Expr) -> Edit:
        return Edit(self.edit.whole, self.edit.path, self.edit.new.xreplace({HOLE: value}))


def edits(whole: sp.Basic, symbols: Sequence[sp.Symbol], *, signs_only: bool) -> Iterator[Edit]:
    for path, node, parent in islice(_places(whole), _MOST_PLACES):
        changes = _sign_changes(node, parent) if signs_only else _other_changes(node, parent, symbols)
        yield from (Edit(whole, path, new) for new in changes)


def tunings(whole: sp.Basic) -> Iterator[Tuning]:
    """Each number that is written, then each coefficient and exponent of 1 that is not."""
    places = [place for place in islice(_places(whole), _MOST_PLACES) if not isinstance(place[2], sp.Tuple)]
    for path, node, _ in places:
        if node.is_Rational and node != 0:
            yield Tuning(Edit(whole, path, HOLE), node)
    for path, node, parent in places:
        if _is_term(parent) and not node.is_Number:
            scaled = sp.MatMul(HOLE, node) if node.is_Matrix else sp.Mul(HOLE, node, evaluate=False)
            yield Tuning(Edit(whole, path, scaled), sp.S.One)
    for path, node, _ in places:
        if node.is_commutative and not (node.is_Number or node.is_Pow or node.is_Mul or node.is_Matrix):
            yield Tuning(Edit(whole, path, sp.Pow(node, HOLE, evaluate=False)), sp.S.One)


def _is_term(parent: sp.Basic | None) -> bool:
    return (
        parent is None or parent.is_Add or parent.is_Function or isinstance(parent, sp.MatrixBase | sp.MatAdd)
    )


def _sign_changes(node: sp.Basic, parent: sp.Basic | None) -> Iterator[sp.Basic]:
    if node != 0 and (_is_term(parent) or (parent is not None and parent.is_Pow and node is parent.exp)):
        yield -node


def _other_changes(
    node: sp.Basic, parent: sp.Basic | None, symbols: Sequence[sp.Symbol]
) -> Iterator[sp.Basic]:
    if node.is_Matrix or not node.is_commutative:
        if isinstance(node, sp.MatMul | sp.Mul):
            yield from _if_shapes_allow(lambda: node.func(*reversed(node.args)))
        if node.is_Matrix and node.rows == node.cols and not isinstance(node, sp.MatrixBase):
            yield from (node.T, node.I) if not isinstance(node, sp.ZeroMatrix) else ()
        return
    if parent is not None and (parent.is_Add or parent.is_Mul):
        yield sp.S.Zero if parent.is_Add else sp.S.One
    if node.is_Integer or node in symbols:
        yield from (node + shift for shift in ((1, -1, 2, -2) if node.is_Integer else (1, -1)))
    if node in symbols:
        yield from (other for other in symbols[:8] if other != node)
    for pair in _PAIRS:
        if type(node) in pair:
            yield pair[type(node) is pair[0]](*node.args, evaluate=False)
    if parent is None and not node.is_Number:
        yield sp.Abs(node, evaluate=False)
    if _is_term(parent) and node != 0:
        for factor in (
            sp.pi,
            sp.sqrt(2),
            sp.sqrt(sp.pi),
            sp.I,
            *(s for s in symbols[:6] if s.is_commutative),
        ):
            yield from (sp.Mul(node, scale, evaluate=False) for scale in (factor, 1 / factor))


def _if_shapes_allow(build: Callable[[], sp.Basic]) -> list[sp.Basic]:
    try:
        return [build()]
    except sp.ShapeError:
        return []


def _places(whole: sp.Basic) -> Iterator[tuple[Path, sp.Basic, sp.Basic | None]]:
    """Outermost first. Conditions, bound variables and the labels of data are left alone."""
    level: list[tuple[Path, sp.Basic, sp.Basic | None]] = [((), whole, None)]
    while level:
        yield from (place for place in level if isinstance(place[1], sp.Expr))
        level = [
            ((*path, k), part, node)
            for path, node, _ in level
            for k, part in enumerate(parts(node))
            if _is_editable(node, k, part)
        ]


def _is_editable(node: sp.Basic, place: int, part: sp.Basic) -> bool:
    if isinstance(node, sp.Derivative | sp.Subs | sp.Integral | sp.Limit) or (node.is_Matrix and node.is_Pow):
        return place == 0 and not isinstance(node.args[0], sp.core.function.AppliedUndef)
    if isinstance(node, sp.Indexed) or type(node) is sp.Tuple:
        return place > 0
    if isinstance(node, sp.MatrixSymbol | sp.Identity | sp.ZeroMatrix | sp.Inverse | sp.Idx):
        return isinstance(node, sp.Inverse) and place == 0
    return isinstance(part, sp.Expr | sp.Tuple)


def _at(whole: sp.Basic, path: Path) -> sp.Basic:
    for step in path:
        whole = parts(whole)[step]
    return whole


def _evaluated(node: sp.Basic, args: Sequence[sp.Basic]) -> sp.Basic:
    if not args or isinstance(node, sp.MatrixBase):
        return with_parts(node, list(args)) if args else node
    return node.func(*args)


def _replaced(whole: sp.Basic, path: Path, new: sp.Basic, build: Callable[..., sp.Basic]) -> sp.Basic:
    if not path:
        return new
    args = list(parts(whole))
    args[path[0]] = _replaced(args[path[0]], path[1:], new, build)
    return build(whole, args)


def _shown(expr: sp.Basic) -> str:
    text = str(expr)
    return text if len(text) <= 120 else f"{text[:58]} ... {text[-58:]}"
