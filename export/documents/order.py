"""The order of terms and factors: as the author typed them, and otherwise as a physicist would."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations

import sympy as sp
from sympy.core.function import AppliedUndef

# The names in a term, each with its degree. Python source and a SymPy tree agree on this much.
Mark = frozenset[tuple[str, int]]
Sum = frozenset[tuple[Mark, bool]]  # with whether each term is subtracted

_FUNCTIONS = frozenset({"sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "exp", "log", "pi"})
_OPERATORS = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Piecewise, sp.MatrixBase, sp.MatrixExpr)
_MOST_COMPARED = 40


@dataclass(frozen=True, slots=True)
class Order:
    sums: Mapping[Sum, tuple[Mark, ...]] = field(default_factory=dict)
    # For two marks, the one that was written first.
    term_pairs: Mapping[frozenset[Mark], Mark] = field(default_factory=dict)
    factor_pairs: Mapping[frozenset[Mark], Mark] = field(default_factory=dict)
    fallback: "Order | None" = None

    @classmethod
    def learnt(
        cls, code: Iterable[ast.BinOp], names: Mapping[str, str], fallback: "Order | None" = None
    ) -> "Order":
        """From arithmetic in Python source; `names` gives each variable's symbol. The first use wins."""
        sums: dict[Sum, tuple[Mark, ...]] = {}
        pairs: tuple[dict[frozenset[Mark], Mark], ...] = ({}, {})
        for node in code:
            is_sum = isinstance(node.op, ast.Add | ast.Sub)
            operands = list(_written_terms(node, False) if is_sum else _written_factors(node))
            marks = [frozenset(_written_degrees(operand, names).items()) for operand, _ in operands]
            if is_sum:
                sums.setdefault(
                    frozenset(zip(marks, (minus for _, minus in operands), strict=True)), (*marks,)
                )
            for first, second in combinations(marks[:_MOST_COMPARED], 2):
                if first != second:
                    pairs[not is_sum].setdefault(frozenset((first, second)), first)
        return cls(sums, pairs[0], pairs[1], fallback)

    def terms(self, terms: Sequence[sp.Expr]) -> list[sp.Expr]:
        customary = sorted(terms, key=_term_key)
        if written := self.written(terms):
            return sorted(customary, key=lambda term: written.index(_mark(term)))
        found = _arranged(customary, [_mark(term) for term in customary], [o.term_pairs for o in self._all()])
        added = next((term for term in found if not is_negative(term) and not term.is_Order), found[0])
        found.insert(0, found.pop(found.index(added)))
        return found

    def written(self, terms: Sequence[sp.Expr]) -> tuple[Mark, ...]:
        """The order in which the author wrote this very sum, with these signs, if at all."""
        key = frozenset((_mark(term), is_negative(term)) for term in terms)
        if len(dict(key)) < len(terms):  # its terms cannot be told apart
            return ()
        return next((order.sums[key] for order in self._all() if key in order.sums), ())

    def factors(self, factors: Sequence[sp.Expr]) -> list[sp.Expr]:
        """Numbers come first, and what does not commute comes last, as it stands."""
        free = sorted((factor for factor in factors if factor.is_commutative), key=_factor_key)
        numbers = [factor for factor in free if _factor_key(factor)[0] < 3]
        rest = free[len(numbers) :]
        marks = [_mark(_base(factor)) for factor in rest]
        arranged = _arranged(rest, marks, [order.factor_pairs for order in self._all()])
        return [*numbers, *arranged, *(factor for factor in factors if not factor.is_commutative)]

    def _all(self) -> list["Order"]:
        return [self, *(self.fallback._all() if self.fallback else ())]


def is_negative(term: sp.Basic) -> bool:
    """Whether it is written with a minus in front."""
    if term.is_Mul or isinstance(term, sp.MatMul):
        return sum(is_negative(factor) for factor in term.args) % 2 == 1
    return bool(term.is_Number and term.is_extended_negative)


def _arranged(
    items: list[sp.Expr], marks: list[Mark], tables: list[Mapping[frozenset[Mark], Mark]]
) -> list[sp.Expr]:
    """The items in their order, except that each waits for those that the author put before it."""
    if len(items) > _MOST_COMPARED or not any(tables):
        return items

    def waits(own: Mark, other: Mark) -> bool:
        pair = frozenset((own, other))
        return next((table[pair] != own for table in tables if pair in table), False)

    left, found = list(range(len(items))), []
    while left:
        free = next((i for i in left if not any(waits(marks[i], marks[j]) for j in left)), left[0])
        left.remove(free)
        found.append(items[free])
    return found


def _written_terms(node: ast.expr, minus: bool) -> Iterator[tuple[ast.expr, bool]]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield from _written_terms(node.left, minus)
        yield from _written_terms(node.right, minus != isinstance(node.op, ast.Sub))
    else:
        yield node, minus != (sum(sign for _, sign in _written_factors(node)) % 2 == 1)


def _written_factors(node: ast.expr) -> Iterator[tuple[ast.expr, bool]]:
    """Each factor without its exponent, and whether a minus stands before it."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        yield from _written_factors(node.left)
        yield from _written_factors(node.right)
    elif isinstance(node, ast.UnaryOp):
        (first, minus), *rest = _written_factors(node.operand)
        yield from [(first, minus != isinstance(node.op, ast.USub)), *rest]
    else:
        is_power = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)
        yield (node.left if isinstance(node, ast.BinOp) and is_power else node), False


def _written_degrees(node: ast.AST, names: Mapping[str, str]) -> Counter[str]:
    degrees: Counter[str] = Counter()
    match node:
        case ast.BinOp(left=base, op=ast.Pow(), right=ast.Constant(value=int(power))):
            return Counter({name: n * power for name, n in _written_degrees(base, names).items()})
        case ast.Call(func=ast.Attribute(value=operand, attr="diff"), args=arguments):
            last = arguments[-1] if arguments else None
            order = last.value if isinstance(last, ast.Constant) and isinstance(last.value, int) else None
            return _written_degrees(operand, names) + Counter({"'": order or len(arguments)})
        case ast.Name(id=name) | ast.Attribute(attr=name) if name in names or name in _FUNCTIONS:
            return Counter([names.get(name, name)])
    for child in ast.iter_child_nodes(node):
        degrees.update(_written_degrees(child, names))
    return degrees


@lru_cache(maxsize=4096)
def _mark(expr: sp.Basic) -> Mark:
    if expr.is_Symbol and hasattr(expr, "name"):
        return frozenset({(expr.name, 1)})
    if expr.is_Pow and expr.exp.is_Integer:
        return frozenset((name, n * abs(int(expr.exp))) for name, n in _mark(expr.base))
    if isinstance(expr, sp.Derivative):
        order = expr.derivative_count
        return _mark(expr.expr) | {("'", int(order) if order.is_Integer else 1)}
    own = "pi" if expr is sp.pi else type(expr).__name__
    degrees = Counter([own] if own in _FUNCTIONS or isinstance(expr, AppliedUndef) else [])
    for arg in expr.args:
        degrees.update(dict(_mark(arg)))
    return frozenset(degrees.items())


def _base(factor: sp.Expr) -> sp.Expr:
    return factor.base if factor.is_Pow else factor


def _spelling(expr: sp.Basic) -> list[tuple[str, str, int]]:
    return sorted((name.casefold(), name, -n) for name, n in _mark(expr))


def _factor_key(factor: sp.Expr) -> tuple[int, int, object, object]:
    base = _base(factor)
    ranks = (
        factor.is_Number,
        base.is_Number and factor.is_number,
        base.is_Atom and factor.is_number,
        base.is_Symbol and (factor is base or not factor.exp.is_Rational or factor.exp.is_Integer),
        base.is_Atom,
        base.is_Add and (factor is base or factor.exp.is_Integer),
        isinstance(base, AppliedUndef | sp.Derivative | sp.Subs),
        factor.is_Pow and not base.is_Function,
        isinstance(base, sp.exp),
        not isinstance(base, _OPERATORS),
        True,
    )
    is_small = not (base.is_Symbol and str(base)[:1].isupper())  # capitals go first, as in P l^3
    return (
        [*map(bool, ranks)].index(True),
        len(base.args),
        (is_small, _spelling(base)),
        sp.default_sort_key(factor),
    )


def _term_key(term: sp.Expr) -> tuple[object, ...]:
    """Derivatives fall in order, and powers rise, as in a series. Constants of integration come last."""
    degrees = dict(_mark(term))
    degrees.pop("pi", None)
    is_constant = bool(term.is_Symbol) and str(term).rstrip("_0123456789") == "C"
    return (
        bool(term.is_Order) or is_constant,
        not term.is_Number,
        -degrees.get("'", 0),
        term.has(sp.I),
        sum(degrees.values()),
        _spelling(term),
        sp.default_sort_key(term),
    )
