"""Python source that builds SymPy expressions again. Names go in as string literals, never as code."""

import keyword
import re
from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from export.documents.order import Order
from export.documents.products import Product
from export.errors import ExportError
from export.root import Root

_LONGEST_INFIX = 50  # Python's compiler recurses once for each operator
_RELATIONS = {"==": "Eq", "!=": "Ne", "<": "Lt", "<=": "Le", ">": "Gt", ">=": "Ge"}
_RESERVED = ("sp", "Root", "results", "display")


class Construction:
    """The source expects `import sympy as sp`, and `Root` where `needs_root`."""

    def __init__(self, exprs: Iterable[sp.Basic], order: Order) -> None:
        nodes = [node for expr in exprs for node in sp.preorder_traversal(expr)]
        self.needs_root = any(isinstance(node, Root) for node in nodes)
        self._order = order
        self._variables: dict[Any, str] = {}
        symbols = dict.fromkeys(node for node in nodes if isinstance(node, sp.Symbol))
        functions = dict.fromkeys(node.func for node in nodes if isinstance(node, AppliedUndef))
        for named in (*sorted(symbols, key=_alphabetical), *sorted(functions, key=_alphabetical)):
            variable = re.sub(r"\W+", "_", named.name, flags=re.ASCII).strip("_")[:40]
            variable = variable if variable.isidentifier() else f"x{variable}"
            while keyword.iskeyword(variable) or variable in (*_RESERVED, *self._variables.values()):
                variable += "_"
            self._variables[named] = variable

    def declarations(self) -> Iterator[str]:
        for named, variable in self._variables.items():
            is_symbol = isinstance(named, sp.Symbol)
            kind = "Function" if not is_symbol else "Dummy" if named.is_Dummy else "Symbol"
            facts = dict(named._assumptions_orig if is_symbol else named._kwargs)
            options = [
                f"{fact}={bool(value)}"
                for fact, value in sorted(facts.items())
                if fact.isidentifier() and value is not None and (fact, value) != ("commutative", True)
            ]
            yield f"{variable} = sp.{kind}({', '.join([repr(named.name), *options])})"

    def source(self, expr: sp.Basic) -> str:
        return f"sp.Integer({expr})" if expr.is_Integer else self._code(expr)

    def _code(self, expr: Any) -> str:
        if not expr.args:
            return self._atom(expr)
        if isinstance(expr, sp.MatrixBase):
            rows = (f"[{', '.join(map(self._code, row))}]" for row in expr.tolist())
            return f"sp.ImmutableMatrix([{', '.join(rows)}])"
        if type(expr) in (sp.Add, sp.Mul, sp.Pow) and self._is_infix(expr):
            return self._arithmetic(expr)
        arguments = ", ".join(map(self._code, expr.args))
        if isinstance(expr, sp.Tuple):
            return f"({arguments}{',' * (len(expr) == 1)})"
        if isinstance(expr, sp.Rel):
            return f"sp.{_RELATIONS[expr.rel_op]}({arguments}, evaluate=False)"
        if isinstance(expr, sp.Limit):
            return f"sp.Limit({', '.join(map(self._code, expr.args[:3]))}, {str(expr.args[3])!r})"
        return f"{self._callee(expr)}({arguments})"

    def _callee(self, expr: sp.Basic) -> str:
        name = type(expr).__name__
        if isinstance(expr, AppliedUndef | Root):
            return self._variables.get(expr.func, "Root")
        if getattr(sp, name, None) is not type(expr):
            raise ExportError(
                f"a notebook cannot rebuild {name}, which is not SymPy's; export Markdown instead"
            )
        return f"sp.{name}"

    def _atom(self, atom: Any) -> str:
        if atom in self._variables:
            return self._variables[atom]
        if atom.is_Rational:
            return str(atom.p) if atom.q == 1 else f"sp.Rational({atom.p}, {atom.q})"
        if atom.is_Float:
            return f"sp.{sp.srepr(atom)}"
        if isinstance(atom, sp.core.symbol.Str):
            return repr(atom.name)
        if atom is sp.true or atom is sp.false:
            return f"sp.{str(atom).lower()}"
        if getattr(sp.S, type(atom).__name__, None) is atom:
            return f"sp.{atom}" if getattr(sp, str(atom), None) is atom else f"sp.S.{type(atom).__name__}"
        return f"{self._callee(atom)}()"

    def _is_infix(self, expr: sp.Expr) -> bool:
        """Python must not do the arithmetic itself, and SymPy must not multiply a number into a sum."""
        spreads = expr.is_Mul and expr.args[0].is_Number and any(arg.is_Add for arg in expr.args)
        on_integers = sum(arg.is_Integer for arg in expr.args) > 1
        return len(expr.args) <= _LONGEST_INFIX and not spreads and not on_integers

    def _arithmetic(self, expr: sp.Expr) -> str:
        if expr.is_Add:
            first, *rest = map(self._code, self._order.terms(expr.args))
            return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)
        product = Product.of(expr, ())
        if product.is_single(expr):
            base, exponent = expr.args
            return (
                f"sp.sqrt({self._code(base)})"
                if exponent is sp.S.Half
                else f"{self._tight(base)}**{self._tight(exponent)}"
            )
        above, below = (
            [*map(self._factor, self._order.factors(side))] for side in (product.above, product.below)
        )
        if all(factor.is_Integer for factor in product.above) and any(f.is_Integer for f in product.below):
            above = [f"sp.Integer({'*'.join(above) or 1})"]
        return "-" * product.minus + "/".join(["*".join(above) or "1", *below])

    def _factor(self, factor: sp.Expr) -> str:
        return self._code(factor) if factor.is_Pow else self._tight(factor)

    def _tight(self, expr: sp.Expr) -> str:
        code = self._code(expr)
        return f"({code})" if expr.is_Add or expr.is_Mul or expr.is_Pow or code[0] == "-" else code


def _alphabetical(named: Any) -> tuple[str, str]:
    return named.name.casefold(), named.name
