"""Numerals: decimal points and commas, digit groups, exponents."""

from derive.reader.cursor import Cursor, spell
from derive.reader.tokens import BLANK, TIGHT, WIDE
from derive.terms import Term

MAX_DIGITS = 4000


def starts_number(cursor: Cursor) -> bool:
    following = cursor.peek()
    return cursor.token.kind == "digit" or (
        cursor.sees(".") and following.kind == "digit" and following.gap == TIGHT
    )


def read_number(cursor: Cursor, *, in_list: bool) -> Term:
    """In a list of arguments, a bare comma separates unless it is the decimal mark."""
    start = cursor.token.start
    whole = _digits(cursor)
    while width := _group_mark(cursor, whole, in_list):
        cursor.at += width
        whole += _digits(cursor)
    text = whole
    if width := _decimal_mark(cursor, whole, in_list):
        cursor.at += width
        text = f"{whole or 0}.{_digits(cursor, after_point=True)}"
    if period := _period(cursor, text):
        head, _, fraction = text.partition(".")
        above = int(head + fraction + period) - int(head + fraction)
        below = (10 ** len(period) - 1) * 10 ** len(fraction)
        return cursor.made("div", start, Term("num", str(above)), Term("num", str(below)))
    if len(text) > MAX_DIGITS:
        raise cursor.error(f"the number has more than {MAX_DIGITS} digits")
    if starts_number(cursor):
        raise cursor.error("two numbers stand side by side; write \\cdot or another operator between them")
    return _with_exponent(cursor, cursor.made("num", start, text=text))


def _period(cursor: Cursor, text: str) -> str:
    """The digits that repeat, as in 0.1\\overline{6}."""
    first = cursor.at
    if len(text) < 100 and ("." in text or cursor.accept(".")) and cursor.accept(r"\overline", r"\bar"):
        period = spell(cursor.raw_argument())
        if period.isdigit() and len(period) < 100:
            return period
    cursor.at = first
    return ""


def _run_length(cursor: Cursor, ahead: int) -> int:
    length = 0
    while cursor.peek(ahead + length).kind == "digit" and (
        length == 0 or cursor.peek(ahead + length).gap == TIGHT
    ):
        length += 1
    return length


def _digits(cursor: Cursor, *, after_point: bool = False) -> str:
    """Groups have three digits; only the last one after the point may have fewer."""
    digits = ""
    while length := _run_length(cursor, 0):
        short = after_point and length < 3 and cursor.token.gap != BLANK
        spaced = cursor.token.gap == WIDE or (length != 3 and not short)
        if digits and spaced:
            break
        digits += "".join(cursor.take().text for _ in range(length))
    return digits


def _comma_width(cursor: Cursor) -> int:
    if cursor.sees("{") and cursor.peek().text == "," and cursor.peek(2).text == "}":
        return 3
    return int(cursor.sees(",") and cursor.token.gap == TIGHT and cursor.peek().gap == TIGHT)


def _group_mark(cursor: Cursor, whole: str, in_list: bool) -> int:
    width = _comma_width(cursor)
    if cursor.reading.decimal == "," or not width or (in_list and width == 1) or whole[:1] in ("", "0"):
        return 0
    return width if _run_length(cursor, width) == 3 and cursor.choose("thousands", True) else 0


def _decimal_mark(cursor: Cursor, whole: str, in_list: bool) -> int:
    width = 1 if cursor.sees(".") and cursor.peek().gap == TIGHT else _comma_width(cursor)
    if not width or cursor.peek(width).kind != "digit":
        return 0
    if not cursor.sees(","):
        return width
    if cursor.reading.decimal == ",":
        return width if not in_list or cursor.choose("decimal comma", True) else 0
    return width if "thousands" in cursor.reading.flipped and not in_list and whole else 0


def _with_exponent(cursor: Cursor, number: Term) -> Term:
    """`1.5e-3`, with no space in it."""
    signed = cursor.peek().text in ("+", "-")
    length = _run_length(cursor, 1 + signed)
    tokens = cursor.tokens[cursor.at : cursor.at + 1 + signed + length]
    if cursor.token.text not in ("e", "E") or not 0 < length < 4 or any(t.gap != TIGHT for t in tokens):
        return number
    if not cursor.choose("exponent", cursor.token.text == "e" or "." in number.text or not signed):
        return number
    cursor.at += len(tokens)
    exponent = cursor.made("num", tokens[-length].start, text=spell(tokens[-length:]))
    if tokens[1].text == "-":
        exponent = cursor.made("neg", tokens[1].start, exponent)
    power = cursor.made("pow", tokens[0].start, Term("num", "10"), exponent)
    return cursor.made("mul", number.start, number, power)
