"""Splits a formula's tokens into chains: members with relation signs between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from derive.reader.cursor import nesting, spell
from derive.reader.tokens import THIN, TIGHT, WIDE, Token
from derive.reader.vocabulary import PROSE_WORDS, RELATIONS

_ALIGNMENTS = "split|aligned|alignedat|gathered|multlined|align|equation|eqnarray|gather|subequations"
_TRANSPARENT = re.compile(rf"\\(?:begin|end)\{{(?:{_ALIGNMENTS})\}}")
# These part members, but claim nothing that can be computed.
_OTHER_RELATIONS = {
    r"\sim",
    r"\propto",
    r"\in",
    r"\notin",
    r"\to",
    r"\mapsto",
    r"\ll",
    r"\gg",
    r"\ne",
    r"\perp",
}
_OTHER_RELATIONS |= {r"\subset", r"\subseteq", r"\supset", r"\lesssim", r"\gtrsim", r"\leftarrow", r"\gets"}
_ARROWS = {r"\implies", r"\iff", r"\Leftarrow", r"\impliedby", r"\xRightarrow"}
_OPERATORS = {"+", "-", r"\pm", r"\mp", r"\cdot", r"\times", "/", "*", ":", r"\div"}
_OPEN_ENDED = {r"\end{array}", r"\end{matrix}"}  # cases, which a brace opens and nothing closes
_CONJUNCTIONS = {",", ";", r"\wedge", r"\vee", r"\forall", r"\exists", r"\because", r"\colon"}


@dataclass(frozen=True, slots=True)
class Sign:
    text: str
    start: int
    cites: tuple[str, ...] = ()
    tentative: bool = False  # marked as a question, a demand or a definition


@dataclass
class Clause:
    """One chain, unread. The first member is empty where it continues an earlier formula."""

    opener: str  # what comes before it: "formula", "row", "arrow", "words" or "list"
    words: str = ""
    members: list[list[Token]] = field(default_factory=lambda: [[]])
    signs: list[Sign] = field(default_factory=list)
    label: str | None = None
    aligned: bool = False
    qualified: bool = False  # words follow it in its row

    def extend(self, other: "Clause") -> None:
        if self.members[-1] and other.members[0]:
            repeated = self.members[-1][-1].text == other.members[0][0].text in _OPERATORS
            other.members[0] = [t._replace(gap=THIN) for t in other.members[0][repeated:][:1]] + (
                other.members[0][repeated + 1 :]
            )
        self.members[-1] += other.members[0]
        for sign, member in zip(other.signs, other.members[1:], strict=True):
            self.relate(sign)
            self.members[-1] += member

    def relate(self, sign: Sign) -> None:
        if self.signs and not self.members[-1]:  # a sign repeated after a line break
            self.signs[-1] = sign
        else:
            self.signs.append(sign)
            self.members.append([])

    @property
    def is_open(self) -> bool:
        """Whether it stops in the middle."""
        last = self.members[-1]
        if not last:
            return bool(self.signs)
        return last[-1].text in _OPERATORS and not (len(last) > 1 and last[-2].text in ("^", "_"))


def split_formula(tokens: list[Token], decimal: str) -> list[Clause]:
    clauses: list[Clause] = []
    running: dict[int, Clause] = {}  # by column, the chain that the next row may continue
    label = None
    for row in _rows(_flattened(tokens)):
        labels = [t.text[6:] for t in row if t.kind == "note" and t.text.startswith("label:")]
        label = labels[0] if labels else label
        depth = sum(map(nesting, running[0].members[-1])) if 0 in running else 0
        texts = ["&", *(token.text for token in row)]
        if any(a == "&" and (b in RELATIONS or b == r"\overset") for a, b in pairwise(texts)):
            depth = 0  # a bracket that was never closed costs only its own row
        for column, cell in enumerate(_columns(row, depth)):
            parts = _clauses(cell, decimal, "row" if clauses else "formula", depth if column == 0 else 0)
            if (
                parts
                and column in running
                and ((depth > 0 and not column) or _continues(running[column], parts[0], cell))
            ):
                running[column].extend(parts[0])
                running[column].label = labels[0] if labels else running[column].label
                parts[0] = running[column]
                clauses += parts[1:]
            else:
                clauses += parts
            for part in parts:
                part.label = part.label or label
                if part is parts[0] or part.opener == "arrow" or part.aligned or not running[column].signs:
                    running[column] = part
    return [clause for clause in clauses if any(clause.members)]


def _flattened(tokens: list[Token]) -> list[Token]:
    """Without the environments and boxes that only arrange rows."""
    kept: list[Token] = []
    skip = 0
    for at, token in enumerate(tokens):
        if at < skip:
            continue
        if _TRANSPARENT.fullmatch(token.text):
            following = "".join(t.text for t in tokens[at + 1 : at + 4])
            skip = at + 4 if re.fullmatch(r"\[[tbc]\]|\{\d\}", following) and "begin" in token.text else 0
        else:
            kept.append(token)
    return _unboxed(kept)


def _unboxed(tokens: list[Token]) -> list[Token]:
    """Braces around a whole relation, an empty pair and an array of equations group nothing."""
    dropped: set[int] = set()
    opened: list[tuple[int, list[str]]] = []
    for at, token in enumerate(tokens):
        if nesting(token) > 0:
            opened.append((at, []))
        elif nesting(token) < 0 and opened:
            first, inside = opened.pop()
            before = tokens[first - 1].text if first else ""
            argument = before in ("_", "^", "}") or (
                before[:1] == "\\" and before not in _ARROWS | RELATIONS | {r"\\"}
            )
            related = any(text in RELATIONS for text in inside)
            if (
                tokens[first].text == "{"
                and not argument
                and (related or (first + 1 == at and token.text == "}"))
            ):
                dropped |= {first, at}
            elif tokens[first].text == r"\begin{array}" and related and not opened:
                columns = next((k for k in range(first, at) if tokens[k].text == "}"), first)
                dropped |= {*range(first, columns + 1), at}
        elif opened:
            opened[-1][1].append(token.text)
    return [token for at, token in enumerate(tokens) if at not in dropped]


def _rows(tokens: list[Token]) -> Iterator[list[Token]]:
    row: list[Token] = []
    environments = 0
    reopened = 0  # brackets that the row before closed with `\right.` only to please TeX
    stacked = 0  # where a script of several lines ends
    for at, token in enumerate([*tokens, Token("sign", r"\\", 0, 0)]):
        stacked = _group_end(tokens, at + 1) if token.text == r"\substack" else stacked
        environments += token.text.startswith(r"\begin{") - token.text.startswith(r"\end{")
        if token.text == r"\\" and ((environments <= 0 and at >= stacked) or token.end == 0):
            closers = [t for t in row[-6:] if t.text == r"\right."] if token.end else []
            closers = [] if any(t.text in _OPEN_ENDED for t in row[-7:]) else closers
            closers = [c for c in closers if not any(t.text == "}" and t.start > c.start for t in row[-6:])]
            reopened = len(closers)
            yield [t for t in row if not any(t is closer for closer in closers)]
            row = []
        elif token.text == r"\left." and reopened:
            reopened -= 1
        else:
            row.append(token)


def _columns(row: list[Token], depth: int) -> list[list[Token]]:
    """A row of an alignment may hold several equations, each after an even tab."""
    cells: list[list[Token]] = [[]]
    related = False
    environments = 0
    for at, token in enumerate(row):
        environments += token.text.startswith(r"\begin{") - token.text.startswith(r"\end{")
        depth += nesting(token)
        if token.text == "&" and not environments:
            before = row[at - 1].text if at else ""
            after = row[at + 1].text if at + 1 < len(row) else ""
            beside = before in RELATIONS | _OPERATORS or after in RELATIONS | _OPERATORS - {"-"}
            later = any(t.text in RELATIONS or t.kind in ("text", "note", "word") for t in row[at + 1 :])
            onward = next((t.text for t in row[at:] if t.text != "&"), "") in RELATIONS  # a = b && = c
            own_chain = any(t.kind != "tab" for t in cells[-1][:1])
            if (
                depth <= 0
                and cells[-1]
                and not (onward and own_chain)
                and (after == "&" or (related and not beside and later))
            ):
                cells.append([])
                related = False
            else:
                cells[-1].append(token._replace(kind="tab"))
        elif token.kind != "note" or not token.text.startswith(("label:", "tag:")):
            related = related or (depth <= 0 and token.text in RELATIONS)
            cells[-1].append(token)
    return cells


def _continues(chain: Clause, part: Clause, cell: list[Token]) -> bool:
    if part.opener in ("arrow", "words"):
        return False
    if not part.members[0] or chain.is_open:
        return True
    first = part.members[0][0].text
    if first in _OPERATORS - {"-"} or (first == "-" and cell[0].kind == "tab" and not part.signs):
        return True
    return bool(chain.signs) != bool(part.signs) and (
        first == "-" or (not part.signs and not chain.qualified)
    )


def _clauses(cell: list[Token], decimal: str, opener: str, depth: int) -> list[Clause]:
    clauses = [Clause(opener)]
    cell = _with_worded_name(cell) if depth <= 0 else cell
    at = 0
    while at < len(cell):
        token, clause = cell[at], clauses[-1]
        sign, width = _sign_at(cell, at) if depth <= 0 else (None, 1)
        breaks = _break_at(cell, at, clause, decimal) if depth <= 0 and not sign else None
        depth += 0 if sign else nesting(token)
        at += width
        if token.kind == "tab":
            clause.aligned = True
        elif sign:
            clause.relate(sign)
        elif breaks:
            clause.qualified = bool(clause.signs)
            if any(clause.members) or clause.signs:
                clauses.append(Clause(breaks))
            elif breaks != "list" and clause.opener != "arrow":
                clause.opener = breaks
            if breaks == "words":
                clauses[-1].words += f" {token.text}"
            elif token.kind != "sign" or token.text not in {*_CONJUNCTIONS, *_ARROWS, ".", ":"}:
                clauses[-1].members[-1].append(token)
        else:
            clause.members[-1].append(token)
    return [clause for clause in clauses if any(clause.members) or clause.signs]


def _with_worded_name(cell: list[Token]) -> list[Token]:
    """Words with a capital, alone before the first sign, name a quantity: `\\text{Surface area} = ...`."""
    following = next((token.text for token in cell[1:] if token.kind != "tab"), "")
    if following != "=" or cell[0].kind != "text" or not cell[0].text[:1].isupper():
        return cell
    return [cell[0]._replace(kind="word"), *cell[1:]]


def _sign_at(cell: list[Token], at: int) -> tuple[Sign | None, int]:
    """The relation sign here, if any, and how many tokens it takes."""
    token = cell[at]
    if token.kind != "sign":
        return None, 1
    if token.text in RELATIONS or token.text in _OTHER_RELATIONS:
        return Sign(token.text, token.start), 1
    if token.text == r"\not" and at + 1 < len(cell):
        return Sign(r"\ne", token.start), 2
    if token.text in (r"\overset", r"\underset", r"\xlongequal"):
        middle = _group_end(cell, at + 1)
        last = middle if token.text == r"\xlongequal" else _group_end(cell, middle)
        note, text = cell[at + 1 : middle], spell(cell[middle:last]) or "="
        if text in RELATIONS or text in _OTHER_RELATIONS or text in _ARROWS:
            cites = [t.text.partition(":")[2] for t in note if t.kind == "note"]
            tentative = bool(
                re.search(r"[?!]|def|\\triangle|^Delta$", spell([t for t in note if t.kind != "note"]))
            )
            return Sign(text, token.start, tuple(cites), tentative), last - at
    return None, 1


def _group_end(tokens: list[Token], at: int) -> int:
    depth = 0
    for end in range(at, len(tokens)):
        depth += nesting(tokens[end])
        if depth <= 0:
            return end + 1
    return len(tokens)


def _colon_parts(cell: list[Token], at: int, clause: Clause, decimal: str) -> bool:
    """Whether it is punctuation and no division, as after the condition of equilibrium `\\sum M = 0:`."""
    following = cell[at + 1] if at + 1 < len(cell) else None
    if not clause.signs:
        return following is None or following.gap >= THIN
    as_in_prose = decimal == "." and cell[at].gap == TIGHT and following is not None and following.gap > TIGHT
    related = any(token.text in RELATIONS for token in cell[at:])
    return spell(clause.members[-1]) == "0" or (as_in_prose and related)


def _break_at(cell: list[Token], at: int, clause: Clause, decimal: str) -> str | None:
    """Whether a new clause starts at this token, and after what."""
    token, member = cell[at], clause.members[-1]
    following = cell[at + 1] if at + 1 < len(cell) else None
    if token.kind in ("text", "note") or (token.kind == "word" and token.text.lower() in PROSE_WORDS):
        return "words"
    if token.text in _ARROWS:
        return "arrow"
    digit_follows = following is not None and following.kind == "digit" and following.gap == TIGHT
    if token.text == "." and token.kind == "sign":
        return None if digit_follows or (following and following.text in (r"\overline", r"\bar")) else "list"
    if token.text == "," and digit_follows and member and member[-1].kind == "digit":
        digits = next((k for k, t in enumerate(cell[at + 1 :]) if t.kind != "digit"), len(cell) - at - 1)
        return None if decimal == "," or digits == 3 else "list"
    if token.text in _CONJUNCTIONS:
        return "list"
    if token.text == ":" and _colon_parts(cell, at, clause, decimal):
        return "list"
    spaced = token.gap == WIDE and token.kind != "tab" and member and member[-1].text not in _OPERATORS
    if spaced and token.text not in _OPERATORS - {"-"}:
        return "list" if token.text != "-" or any(t.text in RELATIONS for t in cell[at:]) else None
    return None
