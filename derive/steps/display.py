"""A derivation as text for a terminal, and as Markdown for Jupyter."""

import shutil
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.pretty.pretty import PrettyPrinter
from sympy.printing.str import StrPrinter

from derive.checker.verdict import Status
from derive.steps.authorship import is_written, orders_of
from derive.steps.domain import inequalities
from export.documents.layout import Row
from export.documents.markdown import display_markdown, inline_markdown
from export.documents.model import Relation
from export.documents.order import Order
from export.documents.printer import Notation, Printer
from export.documents.text import markdown_text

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
    _, orders = orders_of(derivation.steps)
    parts = _parts(
        derivation,
        lambda step: _typeset(step, orders[step]),
        lambda heading: f"#### {markdown_text(heading)}",
    )
    return "\n\n".join([f"### {markdown_text(derivation.title)}", *parts, tally(derivation)])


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
    return _typeset(step, orders_of(step.lineage)[1][step])


def inline(expr: sp.Basic, *, approximate: bool = False) -> str:
    """A relation on one line, with its sign between the sides."""
    written = _WithPrimes().doprint
    if not isinstance(expr, sp.Rel):
        return str(written(expr))
    return f"{written(expr.lhs)} {_sign(expr, approximate)} {written(expr.rhs)}"


def tally(derivation: "Derivation") -> str:
    counts = Counter(step.verdict.status for step in derivation.steps)
    found = ", ".join(f"{counts[status]} {status}" for status in reversed(Status) if counts[status])
    return f"Steps: {found or 'none'}."


class _WithPrimes(StrPrinter):  # type: ignore[misc]
    def _print_Subs(self, subs: sp.Subs) -> str:
        """w'(0), as a boundary condition is written."""
        slope = subs.expr
        is_slope = isinstance(slope, sp.Derivative) and isinstance(slope.expr, AppliedUndef)
        if (
            is_slope
            and slope.expr.args == subs.variables[:1] == subs.variables
            and slope.derivative_count.is_Integer
        ):
            primes = "'" * int(slope.derivative_count)
            return f"{slope.expr.name}{primes}({self._print(subs.point[0])})"
        return str(super()._print_Subs(subs))


def _typeset(step: "Step", order: Order) -> str:
    notation = Notation(web=True).apart(sp.ordered(step.expr.atoms(sp.Symbol)))
    printer = Printer(notation, order, turn_signs=not is_written(step))
    line = printer.latex(Relation.of(step.expr, step.is_approximate))
    in_text = Printer(notation, order, inline=True)
    remarks = _remarks(step, lambda expr: inline_markdown(in_text.latex(expr)), markdown_text)
    head = f"**({step.number})** `{step.verdict.status}` {markdown_text(_caption(step))}"
    return "\n\n".join([head, display_markdown([Row("", line)]), *remarks])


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
