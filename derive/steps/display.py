"""A derivation as text for a terminal, and as Markdown for Jupyter."""

import re
import shutil
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import sympy as sp
from sympy.printing.pretty.pretty import PrettyPrinter

from derive.checker.verdict import Status
from derive.steps.domain import inequalities

if TYPE_CHECKING:
    from derive.steps.derivation import Derivation
    from derive.steps.step import Step

_INDENT = " " * 6
_SIGNS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_LONGEST_DRAWN = 150  # operations; laying out more than this in two dimensions is slow, and never fits


def derivation_text(derivation: "Derivation") -> str:
    parts = _parts(derivation, step_text, lambda heading: f"{heading}\n{'-' * len(heading)}")
    return "\n\n".join([f"{derivation.title}\n{'=' * len(derivation.title)}", *parts, tally(derivation)])


def derivation_markdown(derivation: "Derivation") -> str:
    parts = _parts(derivation, step_markdown, lambda heading: f"#### {_escaped(heading)}")
    return "\n\n".join([f"### {_escaped(derivation.title)}", *parts, tally(derivation)])


def step_text(step: "Step") -> str:
    width = max(shutil.get_terminal_size((100, 24)).columns, 40)
    head = f"{f'({step.number})':>5} [{step.verdict.status}] {_caption(step)}"
    wrap = textwrap.TextWrapper(width, _INDENT, _INDENT + "  ", break_on_hyphens=False).fill
    line = _drawn(step, width - len(_INDENT))
    body = (
        textwrap.indent(line, _INDENT) if line else wrap(inline(step.expr, approximate=step.is_approximate))
    )
    return "\n".join([head, body, *map(wrap, _remarks(step, inline, str))])


def step_markdown(step: "Step") -> str:
    line = sp.latex(step.expr)
    if step.is_approximate and isinstance(step.expr, sp.Eq):
        line = rf"{sp.latex(step.lhs)} \approx {sp.latex(step.rhs)}"
    remarks = _remarks(step, lambda expr: f"${sp.latex(expr)}$", _escaped)
    head = f"**({step.number})** `{step.verdict.status}` {_escaped(_caption(step))}"
    return "\n\n".join([head, f"$${line}$$", *remarks])


def inline(expr: sp.Basic, *, approximate: bool = False) -> str:
    """A relation on one line, with its sign between the sides."""
    if not isinstance(expr, sp.Rel):
        return str(expr)
    return f"{expr.lhs} {_sign(expr, approximate)} {expr.rhs}"


def tally(derivation: "Derivation") -> str:
    counts = Counter(step.verdict.status for step in derivation.steps)
    found = ", ".join(f"{counts[status]} {status}" for status in reversed(Status) if counts[status])
    return f"Steps: {found or 'none'}."


def _parts(
    derivation: "Derivation", shown: Callable[["Step"], str], heading: Callable[[str], str]
) -> Iterator[str]:
    section = ""
    for step in derivation.steps:
        if step.section and step.section != section:
            yield heading(step.section)
        section = step.section
        yield shown(step)


def _sign(relation: sp.Rel, approximate: bool) -> str:
    operator: str = relation.rel_op
    return "≈" if approximate and operator == "==" else _SIGNS.get(operator, operator)


def _drawn(step: "Step", width: int) -> str | None:
    """The line in two dimensions, if it fits."""
    if not isinstance(step.expr, sp.Rel) or sum(1 for _ in sp.preorder_traversal(step.expr)) > _LONGEST_DRAWN:
        return None
    printer = PrettyPrinter({"use_unicode": True})
    picture = printer._print(step.lhs).right(
        f" {_sign(step.expr, step.is_approximate)} ", printer._print(step.rhs)
    )
    rows = picture[0].split("\n")
    return "\n".join(row.rstrip() for row in rows) if max(map(len, rows)) <= width else None


def _caption(step: "Step") -> str:
    origin = ", ".join(f"({parent.number})" for parent in step.parents)
    names = ", ".join(repr(name) for name, result in step.derivation.results.items() if result is step)
    caption = f"{step.move.rule}, from {origin}" if origin else step.move.rule
    return caption + (f": {step.why}" if step.why else "") + (f"  → {names}" if names else "")


def _remarks(step: "Step", formula: Callable[[sp.Basic], str], text: Callable[[str], str]) -> Iterator[str]:
    if step.move.working:
        yield "with " + ", ".join(map(formula, step.move.working))
    known = {relation for parent in step.parents for relation in inequalities(parent.domain)}
    ranges = [
        relation
        for relation in inequalities(step.domain)
        if relation not in known and relation.lhs in step.expr.free_symbols
    ]
    if conditions := [*ranges, *step.move.check.conditions]:
        yield "provided that " + ", ".join(map(formula, conditions))
    if step.move.check.status.strength <= Status.APPROXIMATE.strength:
        yield text(step.move.check.reason)
        if step.move.check.repair:
            yield text(step.move.check.repair.description)
    elif step.verdict.status.strength < Status.APPROXIMATE.strength:
        yield text(step.verdict.reason)


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>#|$&~!]", lambda mark: f"&#{ord(mark[0])};", " ".join(text.split()))
