"""Units in worked arithmetic. Each becomes a symbol, and a way of counting units is a set of definitions."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from derive.checker.models.setting import Definition
from derive.errors import DeriveError
from derive.reader.tokens import TIGHT, Token
from derive.terms import ONE, Term, node, product
from derive.units import base_powers, parse_unit

_PREFIXED = "m|g|s|N|Pa|J|W|V|A|Hz|C|F|H|T|L|l|eV|mol|ohm|Wh|Nm|bar|cal|rad|K"
_OTHERS = "h|hr|min|minute|sec|day|yr|t|atm|psi|ksi|ft|in|mi|mph|lb|lbf|kip|kgf|hp|rpm|rev|deg|Wb|S|gm"
_SPELLED = (
    "unit|year|day|hour|hr|minute|second|meter|metre|mile|gram|kilogram|newton|joule|watt|volt|lb"
    "|degree|radian"
)
_UNIT = re.compile(rf"[pnumcdhkMG]?(?:{_PREFIXED})|{_OTHERS}|(?:{_SPELLED})s?")
_SLANTED = re.compile(r"kg|[kcm]m|k[NWJ]|[kMG]Pa|Hz|[mshNJW]")
_CYCLES = re.compile(r"Hz|rpm|rev|rad")
_IMPERIAL = re.compile(r"\[(?:ft|mph)\]")  # beside these, m may be a mile
_METRE = Term("sym", "[m]")
_ANGLES = {"sin", "cos", "tan", "cot", "sec", "csc"}
_OMEGA, _MU = Term("sym", "Omega"), Term("sym", "mu")


def is_unit(term: Term) -> bool:
    return term.kind == "sym" and term.text[0] in "[<"


def names_unit(prose: str) -> bool:
    word = re.match(r"[\s~(\[]*(?:\\[, ])?(\w+|\\?%)", prose)
    return word is not None and word[1] != "in" and bool(_UNIT.fullmatch(word[1]) or "%" in word[1])


def upright_units(members: list[list[Token]]) -> list[list[Token]]:
    """Where all the letters after the first member spell units, as in `5 kg`, they are units."""
    converted = [_as_words(member) for member in members]
    rest = [token for member in converted[1:] for token in member]
    certain = any(
        token.kind == "word" and len(token.text) > 1 and _SLANTED.fullmatch(token.text) for token in rest
    )
    upright = any(t.kind == "word" and _UNIT.fullmatch(t.text) for member in members[1:] for t in member)
    if not certain or upright or any(token.kind == "letter" and token.text != "pi" for token in rest):
        return members
    whole = len(members[0]) > 1 and all(token.kind != "letter" for token in converted[0])
    return [converted[0] if whole else members[0], *converted[1:]]


def _as_words(member: list[Token]) -> list[Token]:
    runs: list[list[Token]] = []
    for token in member:
        if runs and token.kind == runs[-1][-1].kind == "letter" and token.gap == TIGHT:
            runs[-1].append(token)
        else:
            runs.append([token])
    result = []
    for run in runs:
        text = "".join(token.text for token in run)
        unit = run[0].kind == "letter" and _SLANTED.fullmatch(text)
        result += [run[0]._replace(kind="word", text=text, end=run[-1].end)] if unit else run
    return result


def has_quantity(term: Term) -> bool:
    """Whether a unit's name follows a number, or is one that nothing else goes by."""
    for part in term.walk():
        if part.kind == "word" and len(part.text) > 1 and _SLANTED.fullmatch(part.text):
            return True
        if part.kind == "mul" and part.args[0].has("num", "const"):
            for factor in part.args[1:]:
                if any(word.kind == "word" and _UNIT.fullmatch(word.text) for word in factor.walk()):
                    return True
    return False


def mark_units(term: Term, measured: bool) -> Term:
    """Turn each upright word into a unit, or else into a plain symbol."""

    def change(part: Term) -> Term | None:
        if part.kind == "word":
            name = f"[{part.text}]" if measured and _UNIT.fullmatch(part.text) else part.text
            return Term("sym", name, (), part.start, part.end)
        if measured and part.kind == "mul" and (_OMEGA in part.args or _MU in part.args):
            return part.with_args(factor.rewrite(change) for factor in _greek_units(part.args))
        return None

    return term.rewrite(change)


def _greek_units(factors: tuple[Term, ...]) -> list[Term]:
    merged: list[Term] = []
    for factor in factors:
        factor = Term("word", "ohm", (), factor.start, factor.end) if factor == _OMEGA and merged else factor
        prefix = "" if not merged else "u" if merged[-1] == _MU else merged[-1].text
        if (
            factor.kind == "word"
            and merged
            and (merged[-1] == _MU or (factor.text == "ohm" and prefix in ("k", "M")))
        ):
            factor = Term("word", prefix + factor.text, (), merged.pop().start, factor.end)
        merged.append(factor)
    return merged


def _number(value: Fraction) -> Term:
    ratio = node("div", Term("num", str(abs(value.numerator))), Term("num", str(value.denominator)))
    return node("neg", ratio) if value < 0 else ratio


@lru_cache(maxsize=512)
def _in_base_units(name: str) -> tuple[Term, Term]:
    """A unit's size in SI units, and its dimension."""
    try:
        unit = parse_unit({"min": "minute", "t": "tonne", "gm": "g"}.get(name, name))
    except DeriveError:
        return ONE, Term("sym", f"<{name}>")
    turns = name in ("rpm", "rev", "deg")
    size = float((1 * unit).to_base_units().magnitude) / (math.pi if turns else 1)
    simple = Fraction(size).limit_denominator(3600)
    scale = _number(simple if math.isclose(simple, size, rel_tol=1e-14) else Fraction(f"{size:.14e}"))
    powers = [node("pow", Term("sym", f"<{base}>"), _number(n)) for base, n in base_powers(unit).items()]
    return product([scale, Term("const", "pi")] if turns else [scale]), product(powers)


def ways_to_count(terms: list[Term], both_sides_have_units: bool) -> list[tuple[Definition, ...]]:
    """With dimensions; and, where a side is a bare number, in SI units or as written."""
    parts = [part for term in terms for part in term.walk()]
    units = list(dict.fromkeys(part for part in parts if is_unit(part)))
    angular = any(part.text in _ANGLES and part.kind == "call" for part in parts)
    marks = {part.text for part in parts if part.kind == "const"} & {"percent", "" if angular else "degree"}
    ways = [tuple(Definition(u, node("mul", *_in_base_units(u.text[1:-1]))) for u in units)]
    if _METRE in units and any(_IMPERIAL.fullmatch(unit.text) for unit in units):
        mile = node("mul", *_in_base_units("mi"))
        ways.append(tuple(Definition(_METRE, mile) if way.pattern == _METRE else way for way in ways[0]))
    if units and not both_sides_have_units:
        ways.append(in_si(units))
    if marks or (units and not both_sides_have_units):
        ways.append(as_written([*units, *(Term("const", mark) for mark in sorted(marks))]))
    return ways


def in_si(units: list[Term]) -> tuple[Definition, ...]:
    return tuple(Definition(unit, _in_base_units(unit.text[1:-1])[0]) for unit in units)


def as_written(units: list[Term]) -> tuple[Definition, ...]:
    return tuple(Definition(unit, ONE) for unit in units)


def counts_cycles(units: list[Term]) -> bool:
    """Whether a factor of 2 pi may come or go with the units."""
    return any(_CYCLES.search(unit.text) for unit in units)
