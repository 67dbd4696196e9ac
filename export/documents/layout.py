"""Fits formulas to the page: breaks long lines, and names parts that repeat or cannot be broken."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from export.documents.model import Line
from export.documents.order import is_negative
from export.documents.printer import SIGNS, Notation, Printer
from export.documents.widths import width

_NUMBER = 3.6  # ems kept for the equation's number and a stop
_INDENT = 2.4  # a sign and its indent
_WORTH_A_NAME = 5.0
_WORTH_SAVING = 14.0  # by a name, in a formula that fits without it


@dataclass(frozen=True, slots=True)
class Row:
    """Rows are aligned between `left` and `right`. The last row of a line carries that line."""

    left: str
    right: str
    line: Line | None = None

    def ended(self, stop: str) -> "Row":
        return replace(self, right=self.right + (r" \," if self.right.endswith("{cases}") else "") + stop)


class Layout:
    """Sets the formulas of one section, in which a name stands for the same part throughout."""

    def __init__(self, notation: Notation, ems: float, names: Iterator[str], formulas: Iterable[sp.Basic]):
        self._notation, self._ems, self._names = notation, ems - _NUMBER, names
        self._bound = {symbol for formula in formulas for symbol in _bound_symbols(formula)}
        self._defined: dict[sp.Basic, str] = {}
        self._abbreviations: dict[sp.Basic, str] = {}  # those that the present display needs

    def display(self, lines: Sequence[Line]) -> tuple[list[Row], list[list[Row]]]:
        """The rows of a chain, and those that define each name that it brings in."""
        self._abbreviations = {}
        self._name_parts(lines, None)
        while self._name_within(
            fresh := [p for p in self._abbreviations if p not in self._defined], lines[0]
        ):
            pass
        self._defined |= self._abbreviations
        return self._rows(lines, None), [
            self._rows([self._definition(part, lines[0])], part) for part in fresh
        ]

    def _definition(self, part: sp.Basic, style: Line) -> Line:
        return replace(style, number=0, relation=replace(style.relation, members=(part, part), signs=("==",)))

    def _name_within(self, defined: list[sp.Basic], style: Line) -> bool:
        return any(self._name_parts([self._definition(part, style)], part) for part in defined)

    def _printer(self, line: Line, defined: sp.Basic | None) -> Printer:
        names = {part: name for part, name in self._abbreviations.items() if part != defined}
        return Printer(self._notation, line.order, names, turn_signs=not line.is_written)

    def _name_parts(self, lines: Sequence[Line], defined: sp.Basic | None) -> bool:
        known = len(self._abbreviations)
        while (part := self._part_to_name(lines, defined)) is not None:
            self._abbreviations[part] = self._defined.get(part) or self._new_name(part)
        return len(self._abbreviations) > known

    def _new_name(self, part: sp.Basic) -> str:
        """It shows the variables that something is integrated, summed or differentiated over."""
        arguments = ", ".join(map(Printer(self._notation).latex, sp.ordered(part.free_symbols & self._bound)))
        return next(self._names) + (arguments and f"({arguments})")

    def _part_to_name(self, lines: Sequence[Line], defined: sp.Basic | None) -> sp.Basic | None:
        for line in lines:
            printer = self._printer(line, defined)
            members = line.relation.members[defined is not None :]
            fits = sum(width(printer.latex(member)) + 1.4 for member in members) <= self._ems
            counts = Counter(part for member in members for part in _parts(member, printer))
            sizes = {part: width(printer.latex(part)) for part in counts}
            savings = {
                part: (counts[part] - 1) * size for part, size in sizes.items() if size >= _WORTH_A_NAME
            }
            best = max(savings, key=savings.__getitem__, default=None)
            if best is not None and savings[best] >= (_WORTH_SAVING if fits else _WORTH_SAVING / 2):
                return best
            for term in (term for member in members for term in self._too_wide(member, printer)):
                parts = [part for part in _parts(term, printer) if sizes[part] >= 2.5]
                if parts:
                    return max(
                        parts, key=lambda part: sizes[part] * (1 + part.is_Add + (part in self._defined))
                    )
        return None

    def _too_wide(self, member: sp.Basic, printer: Printer) -> Iterator[sp.Basic]:
        terms = printer.terms(member)
        for _, term in terms:
            if max(map(width, printer.unsigned(term, len(terms) == 1))) > self._ems - 2 * _INDENT:
                yield term

    def _rows(self, lines: Sequence[Line], defined: sp.Basic | None) -> list[Row]:
        """The left side has a column of its own if that costs few rows, and else it hangs above."""
        first = self._printer(lines[0], defined)
        start = lines[0].relation.members[0]
        left = first.latex(start) if defined is None else self._abbreviations[defined]
        beside = self._right_sides(lines, defined, self._ems - width(left), "")
        is_narrow = width(left) < self._ems / 3 or len(beside) == len(lines)
        if beside and is_narrow and all(width(left) + width(row.right) <= self._ems for row in beside):
            return [replace(beside[0], left=left), *beside[1:]]
        above = [left] if defined is not None else self._broken(start, first, self._ems, "", r"\quad ")
        rows = [Row("", row) for row in above] + self._right_sides(lines, defined, self._ems, r"\quad ")
        if len(above) > 1 and len(rows) == len(above) + 1:  # a short right side, such as 0, needs no row
            last = rows[-2].right + rows[-1].right.removeprefix(r"\quad")
            rows[-2:] = [Row("", last)] if width(last) <= self._ems else rows[-2:]
        return [*rows[:-1], replace(rows[-1], line=lines[-1])]

    def _right_sides(
        self, lines: Sequence[Line], defined: sp.Basic | None, ems: float, indent: str
    ) -> list[Row]:
        rows = []
        for line in lines:
            printer = self._printer(line, defined)
            written = [
                row
                for sign, member in zip(line.relation.signs, line.relation.members[1:], strict=True)
                for row in self._broken(member, printer, ems, f"{indent}{SIGNS[sign]} ", indent + r"\quad ")
            ]
            if (
                width(together := " ".join(row.removeprefix(indent) for row in written)) + width(indent)
                <= ems
            ):
                written = [indent + together] * bool(written)
            rows += [Row("", row, line if at == len(written) else None) for at, row in enumerate(written, 1)]
        return rows

    def _broken(self, member: sp.Basic, printer: Printer, ems: float, opening: str, indent: str) -> list[str]:
        """Rows break before a term, or in a term that needs it, before a factor."""
        if width(whole := opening + printer.latex(member)) <= ems:
            return [whole]
        rows, terms, room = [opening], printer.terms(member), ems - width(indent) - 1.3
        for at, (sign, term) in enumerate(terms):
            pieces = printer.unsigned(term, len(terms) == 1)
            if max(map(width, pieces)) > self._ems - 2 * _INDENT:
                pieces = printer.unsigned(term, len(terms) == 1, spread=True)
            if width(joined := printer.joined(pieces)) <= room:
                pieces = [joined]
            if at and width(f"{rows[-1]} {sign} {joined}") > ems:
                rows.append(f"{indent}{sign} {pieces[0]}")
            else:
                rows[-1] += f" {sign} {pieces[0]}" if at else sign.strip("+") + pieces[0]
            for before, piece in pairwise(pieces):
                more = printer.joined([before, piece]).removeprefix(before)
                if width(rows[-1] + more) > ems:
                    rows.append(rf"{indent}\times {piece}")
                else:
                    rows[-1] += more
        return rows


def _parts(expr: sp.Basic, printer: Printer) -> Iterator[sp.Basic]:
    """The proper parts that a name could stand for, wherever they are shown."""
    if expr in printer.abbreviations:
        return
    for part in expr if isinstance(expr, sp.MatrixBase) else expr.args:
        is_value = isinstance(part, sp.Expr) and not part.is_Matrix and not part.is_Atom
        is_divisor = part.is_Pow and is_negative(part.exp)
        is_short = isinstance(part, AppliedUndef | sp.Derivative) or part in printer.abbreviations
        if (
            is_value
            and not is_divisor
            and not is_short
            and (part.is_Add or not (expr.is_Add and is_negative(part)))
        ):
            yield part
        if is_divisor and not part.exp.is_Integer:
            part = sp.Pow(part.base, -part.exp, evaluate=False)
            if part not in printer.abbreviations:
                yield part
        yield from _parts(part, printer)


def _bound_symbols(formula: sp.Basic) -> Iterator[sp.Basic]:
    for node in sp.preorder_traversal(formula):
        if isinstance(node, sp.Limit):
            yield node.args[1]
        elif not isinstance(node, sp.Derivative) or not isinstance(node.expr, AppliedUndef):
            yield from getattr(node, "variables", None) or getattr(node, "bound_symbols", ())
