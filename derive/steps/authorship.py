"""The order in which the author typed terms and factors, which SymPy forgets, read from the source."""

import ast
import linecache
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from export.documents.order import Order

if TYPE_CHECKING:
    from derive.steps.step import Step

_MAKERS = ("symbols", "Symbol", "Function", "var")


def is_written(step: "Step") -> bool:
    """Whether the author typed the line, or a move computed it."""
    return step.move.rule in ("given", "claim")


def orders_of(steps: Sequence["Step"]) -> tuple[Order, dict["Step", Order]]:
    """The habits of all the steps' files, and for each step, those of its own statement before them."""
    files = {file: _parsed("".join(linecache.getlines(file))) for file in (s.source.file for s in steps)}
    named = {part.name for step in steps for part in step.expr.atoms(sp.Symbol, AppliedUndef)}
    variables = {name: name for name in named}
    for name in sorted(named):  # theta0 for theta_0, lambda_ for \lambda
        for spelling in (re.sub(r"\W", "", name), re.sub(r"[\W_]", "", name), name.lstrip("\\") + "_"):
            variables.setdefault(spelling, name)
    variables |= {variable: name for _, made in files.values() for variable, name in made if name in named}

    own = {
        step: [
            node
            for node in files[step.source.file][0]
            if step.source.line <= node.lineno <= step.source.end_line
        ]
        for step in steps
    }
    everything = [
        node for nodes in (*own.values(), *(nodes for nodes, _ in files.values())) for node in nodes
    ]
    try:
        habits = Order.learnt(dict.fromkeys(everything), variables)
        return habits, {step: Order.learnt(nodes, variables, habits) for step, nodes in own.items()}
    except RecursionError:  # generated source, with a sum of a thousand terms
        return Order(), dict.fromkeys(steps, Order())


@lru_cache(maxsize=64)
def _parsed(source: str) -> tuple[list[ast.BinOp], list[tuple[str, str]]]:
    """The sums and products of a file or cell, and its variables for symbols. Nothing is run."""
    without_magics = re.sub(r"(?m)^[%!].*", "", source)
    try:
        nodes = list(ast.walk(ast.parse(without_magics)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return [], []
    operations = [node for node in nodes if isinstance(node, ast.BinOp) and _kind(node)]
    inner = {node.left for node in operations if _kind(node.left) == _kind(node)}
    whole = sorted((n for n in operations if n not in inner), key=lambda node: (node.lineno, node.col_offset))
    return whole, [pair for node in nodes if isinstance(node, ast.Assign) for pair in _symbols_made(node)]


def _kind(node: ast.expr) -> str:
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return "sum"
        case ast.BinOp(op=ast.Mult() | ast.Div()):
            return "product"
    return ""


def _symbols_made(assignment: ast.Assign) -> Iterator[tuple[str, str]]:
    match assignment.value:
        case ast.Call(
            func=ast.Name(id=maker) | ast.Attribute(attr=maker), args=[ast.Constant(str(text)), *_]
        ):
            variables = [node.id for node in ast.walk(assignment.targets[0]) if isinstance(node, ast.Name)]
            names = re.split(r"[\s,]+", text.strip(" ,")) if len(variables) > 1 else [text]
            if maker in _MAKERS and len(names) == len(variables):
                yield from zip(variables, names, strict=True)
