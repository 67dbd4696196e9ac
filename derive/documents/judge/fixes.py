"""Words an edit in the author's own LaTeX."""

import re

from derive.documents.judge.repairs import Edit
from derive.terms import Term

Change = tuple[int, int, str]  # a stretch of the source, and what replaces it

_OPERATOR = {"drop term": r"\+", "drop factor": r"\\(?:cdot|times)\b"}
_SHOWN_WHOLE, _TOO_SHORT_TO_FIND, _AROUND = 70, 12, 16  # characters


def describe(edit: Edit, source: str, side: Term) -> str:
    """The fix, on the smallest stretch of the source that shows it."""
    if edit.old.end <= edit.old.start:
        return f"it would hold with one {edit.kind} changed"
    change = _flipped if edit.wording == "flip" else _dropped if edit.wording in _OPERATOR else _reworded
    start, end, new = change(edit, source, side)
    text = source[start:end]
    if side.end - side.start <= _SHOWN_WHOLE and side.start <= start:
        return f"it would hold with {_tidy(source[side.start : start] + new + source[end : side.end])}"
    if len(text) < _TOO_SHORT_TO_FIND:
        left = source[max(side.start, start - _AROUND) : start]
        right = source[end : min(side.end, end + _AROUND)]
        text, new = f"…{left}{text}{right}…", f"…{left}{new}{right}…"
    if not new:
        return f"it would hold without {_tidy(text)}"
    return f"it would hold with {_tidy(new)} in place of {_tidy(text)}"


def _flipped(edit: Edit, source: str, side: Term) -> Change:
    old, before = edit.old, source[: edit.old.start].rstrip(" \n\t&")
    start = len(before) - 1 if before.endswith("+") else old.start
    text = source[start : old.end]
    bracketed = old.kind == "add" and old.args[0].start == old.start
    new = f"-({text})" if bracketed else {"+": "-", "-": "+"}.get(text[0], "-" + text[0]) + text[1:]
    opens = start == side.start or source[:start].rstrip().endswith(("{", "(", "["))
    return start, old.end, new.removeprefix("+").lstrip() if opens else new


def _dropped(edit: Edit, source: str, side: Term) -> Change:
    """The sign that joined the part to its neighbours goes with it."""
    start, end, operator = edit.old.start, edit.old.end, _OPERATOR[edit.wording]
    if before := re.search(rf"{operator}\s*$", source[side.start : start]):
        return side.start + before.start(), end, ""
    leads = source[start] != "-" or start == side.start
    after = re.match(rf"\s*{operator}\s*", source[end : side.end]) if leads else None
    return start, end + (after.end() if after else 0), ""


def _reworded(edit: Edit, source: str, side: Term) -> Change:
    old, new = edit.old, edit.wording
    start, text = old.start, source[old.start : old.end]
    if edit.kind == "exponent" and new == "1" and source[:start].endswith("^"):
        return start - 1, old.end, ""
    for k, operand in enumerate(old.args[:2]):
        rest = source[operand.args[0].end : operand.end] if operand.args else ""
        new = new.replace(f"#r{k}", rest).replace(f"#{k}", source[operand.start : operand.end])
    new = re.sub(r"(?<=[\d}]) \\cdot (?=[A-Za-z(]|\\(?!frac))", " ", new.replace("#", text))
    new = f"{new[0]} {new[1:]}" if text[:2] == "- " and new[:1] in "+-" and new[1:2] != " " else new
    new = f"{{{new}}}" if len(new) > 1 and re.search(r"\\frac\d?$", source[:start][-6:]) else new
    before = source[:start].rstrip()
    if new.startswith("-") and before.endswith(("+", "-")):
        sign = "-" if before[-1] == "+" else "+" * (len(before) - 1 > side.start)
        return len(before) - 1, old.end, f"{sign}{source[len(before) : start]}{new[1:]}"
    joins = new[:1].isalpha() and re.search(r"\\[A-Za-z]+$", source[:start][-20:])
    return start, old.end, f" {new}" if joins else new


def _tidy(latex: str) -> str:
    return " ".join(latex.split())
