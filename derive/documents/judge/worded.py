"""Arithmetic that a text does in words: "3.6 times as large", "with a sixfold margin".

Words leave open what is compared with what. So a claim is taken from them only where the numbers nearly fit.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from derive.documents.judge.chains import Chain, Member
from derive.documents.judge.layout import Sign
from derive.documents.judge.printed import result_literal, significant_digits
from derive.documents.judge.prose import Lead
from derive.documents.judge.units import is_unit
from derive.documents.model import Formula
from derive.reader.syntax import plain_tokens
from derive.terms import Term

_REACH_OF_COMPARISON, _REACH_OF_FACTOR, _BESIDE = 400, 80, 6  # words
_NEARLY = 0.15
_MOST_VALUES = 60

_MORE = r"higher|greater|larger|bigger|more|longer|as (?:high|large|big|much|long)|wyższ|większ|höher|größer"
_LESS = r"lower|smaller|less|shorter|as (?:low|small)|niższ|mniejsz|kleiner|niedriger"
_COMPARISON = re.compile(
    r"(?:[^\d\n]{0,30}?[^\w.,\d])(?P<words>(?P<number>\d+[.,]\d+)[ ~-]?(?:times|fold|krotnie|razy|mal)\s+"
    rf"(?:(?P<more>{_MORE})|{_LESS})\w*)(?!\w)(?!\s+(?:than|as|niż|od|als)\b(?!\s+before))"
)
_NUMBER_WORDS = (
    "two three four five six seven eight nine ten",
    "dwu trzy cztero pięcio sześcio siedmio ośmio dziewięcio dziesięcio",
    "zwei drei vier fünf sechs sieben acht neun zehn",
)
_NUMBERS = {word: str(n) for words in _NUMBER_WORDS for n, word in enumerate(words.split(), 2)}
_NUMBER = rf"{'|'.join(_NUMBERS)}|\d+(?:[.,]\d+)?"
_FACTOR = re.compile(rf"\b({_NUMBER})[ ~-]?(?:fold|times|krotn|fach)\w*|\bfactor of ({_NUMBER})\b", re.I)


@dataclass(frozen=True, slots=True)
class _Value:
    """A symbol that the text sets to one number."""

    symbol: Term
    number: Term
    units: tuple[Term, ...]
    chain: Chain

    @property
    def size(self) -> float:
        return float(self.number.text)

    @property
    def latex(self) -> str:
        return self.chain.members[-1].source[self.number.start : self.number.end]


def worded_chains(chains: Sequence[Chain], formulas: Sequence[Formula]) -> Iterator[Chain]:
    """Each is an equation between numbers, placed at the end of the formula that the words speak of."""
    values = [value for chain in chains if (value := _value_of(chain))]
    index = len(chains)
    for k, value in enumerate(values):
        earlier = [
            other
            for other in reversed(values[max(0, k - _MOST_VALUES) : k])
            if (other.chain.section, other.chain.example) == (value.chain.section, value.chain.example)
        ]
        claims = (
            _comparison(value, earlier, formulas),
            _scaling(value, earlier, values[k + 1 : k + 3], formulas),
        )
        for words, left, right in filter(None, claims):
            yield _chain(value.chain, index, words, (left, right))
            index += 1


def _value_of(chain: Chain) -> _Value | None:
    head, last = chain.members[0].term, chain.members[-1].term
    if not (head and last and chain.signs) or head.kind != "sym" or chain.unreliable:
        return None
    number, units = result_literal(last), tuple(part for part in last.walk() if part.kind == "sym")
    simple = last == number or (last.kind == "mul" and last.args[0] == number and all(map(is_unit, units)))
    scaled = any(part.text == "10" and part is not number for part in last.walk())
    if (
        not (number and simple and float(number.text))
        or scaled
        or chain.signs[-1].text not in ("=", r"\approx")
    ):
        return None
    return _Value(head, number, units, chain)


def _is_nearly(a: float, b: float) -> bool:
    return abs(a - b) <= _NEARLY * abs(b)


def _comparison(
    value: _Value, earlier: list[_Value], formulas: Sequence[Formula]
) -> tuple[str, str, str] | None:
    """A new value of a symbol, so many times its old one."""
    found = _COMPARISON.match(formulas[value.chain.last_formula].after)
    olds = [
        old
        for old in earlier
        if (old.symbol, old.units) == (value.symbol, value.units)
        and value.chain.words - old.chain.words < _REACH_OF_COMPARISON
    ]
    if not found or not olds:
        return None
    said = float(found["number"].replace(",", "."))
    pairs = [(value, old) if found["more"] else (old, value) for old in olds]
    above, below = min(pairs, key=lambda pair: abs(pair[0].size / pair[1].size - said))
    if not _is_nearly(said, above.size / below.size):
        return None
    return found["words"], f"{above.latex} / {below.latex}", found["number"]


def _scaling(
    value: _Value, earlier: list[_Value], later: list[_Value], formulas: Sequence[Formula]
) -> tuple[str, str, str] | None:
    """k_a and k_b come from K_a and K_b by a factor that is named between them; the one pair shows it."""
    source = _source(value, earlier)
    if source is None or significant_digits(value.number) < 3:
        return None
    between = formulas[source.chain.last_formula + 1 : value.chain.last_formula + 1]
    for found in _FACTOR.finditer(" ".join(formula.before for formula in between)):
        said = _NUMBERS.get((found[1] or found[2]).lower(), found[1] or found[2])
        factor = float(said.replace(",", "."))
        for sibling in [*earlier[:2], *later] if factor > 1 else ():
            its_source = _source(sibling, earlier)
            alike = sibling.symbol.stem == value.symbol.stem and sibling.symbol != value.symbol
            if not (alike and its_source and its_source.symbol.stem == source.symbol.stem):
                continue
            for operator, scale in (("/", 1 / factor), (r"\cdot", factor)):
                shown = abs(its_source.size * scale / sibling.size - 1) < 0.005
                beside = abs(sibling.chain.words - value.chain.words) <= _BESIDE
                if shown and beside and _is_nearly(value.size, source.size * scale):
                    return found[0], f"{source.latex} {operator} {said}", value.latex
    return None


def _source(value: _Value, earlier: list[_Value]) -> _Value | None:
    """The latest value of another letter with the same subscript."""
    for other in earlier:
        near = 0 <= value.chain.words - other.chain.words < _REACH_OF_FACTOR
        if (
            near
            and value.symbol.args
            and other.symbol.args == value.symbol.args
            and other.symbol != value.symbol
        ):
            return other
    return None


def _chain(anchor: Chain, index: int, words: str, sides: tuple[str, str]) -> Chain:
    chain = replace(
        anchor,
        index=index,
        members=[Member(side, plain_tokens(side)) for side in sides],
        signs=[Sign("=", anchor.members[-1].tokens[-1].end - 1)],
        formulas=[anchor.last_formula],
        lead=Lead(),
        label=None,
        unit_follows=False,
        wording=" ".join(words.split()),
    )
    for member in chain.members:
        member.read(chain.reading)
    chain.read()
    return chain
