"""Gathers, for each chain, the part of the document that bears on it. That part is bounded in size."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from derive.checker.models.setting import Size
from derive.documents.judge import reach
from derive.documents.judge.chains import MEANS, Chain, is_claim
from derive.documents.judge.facts import Fact, name_of, nameable_parts
from derive.documents.judge.layout import split_formula
from derive.documents.judge.prose import Goals, kind_named
from derive.documents.model import Formula
from derive.errors import ReadError
from derive.reader.syntax import plain_tokens, read_term
from derive.terms import ONE, Term, node

_RECENT = 40  # chains
_AHEAD = 6
_NEAR = 8
_MEMORY = 3000  # words for which a letter stays the vector or matrix that the text has called it
ORDER = ("<", ">", r"\le", r"\ge")
_SIZE = re.compile(r"\s*(\w)\s*\\times\s*(\w)\s*")
_SPACE = re.compile(r"\\mathbb\s*\{?[RC]\}?\s*\^\s*\{?\s*(\w)\s*(?:\\times\s*(\w))?")
_INDEPENDENT = re.compile(r"[Ii]ndependen|[Uu]ncorrelated|i\.i\.d|\biid\b")
_BINARY = re.compile(r"Bernoulli|\\mathrm\{Bern\}|[Ii]ndicator|coin\b")
_WHOLE = re.compile(r"\\mathbb\s*\{?[ZN]")


@dataclass
class Context:
    facts: list[Fact] = field(default_factory=list)  # the most relevant first
    cited: set[int] = field(default_factory=set)  # chains that the text refers to
    goals: set[int] = field(default_factory=set)  # chains that state what is being proved
    theorem: set[int] = field(default_factory=set)  # displays of the theorem in whose proof the chain stands
    ahead: list[Fact] = field(default_factory=list)  # definitions that follow, as in "where"
    explaining: set[int] = field(default_factory=set)  # those of their chains that such a word brings in
    previous: list[Fact] = field(default_factory=list)  # of the equation before
    following: list[Fact] = field(default_factory=list)  # of the equation after
    following_is_step: bool = False
    assumed: list[Term] = field(default_factory=list)  # by the author's comments
    conditions: list[Term] = field(default_factory=list)  # inequalities in the text nearby
    whole: set[str] = field(default_factory=set)
    random: set[str] = field(default_factory=set)
    independence: bool = False  # the text has spoken of it
    binary: bool = False  # it has spoken of variables that are 0 or 1
    kinds: dict[str, str] = field(default_factory=dict)
    sizes: dict[str, tuple[Size, Size]] = field(default_factory=dict)
    lines: dict[int, int] = field(default_factory=dict)  # of each chain that a fact comes from
    # The words between each of those chains and this one; a heading or a new example counts as very many.
    distances: dict[int, int] = field(default_factory=dict)

    def is_near(self, fact: Fact, words: int) -> bool:
        return bool(fact.note) or fact.chain in self.cited or self.distances[fact.chain] <= words

    def are_near(self, facts: Iterable[Fact], words: int) -> bool:
        return all(self.is_near(fact, words) for fact in facts)


def facts_of(chain: Chain) -> list[Fact]:
    """The head equals the last member and the first; a member that is a name equals its neighbour."""
    if chain.lead.denies or chain.unreliable:
        return []
    count = next(
        (k for k, s in enumerate(chain.signs) if s.text not in ("=", r"\define", r"\equiv", MEANS)), None
    )
    if count is not None and chain.signs[count].text == r"\approx" and len(chain.signs) == count + 1:
        last = chain.members[-1].term
        count += last is not None and not nameable_parts(last)
    terms = [member.term for member in chain.members[: None if count is None else count + 1]]
    pairs = [(0, len(terms) - 1), (0, 1)]
    pairs += [(k, k - 1) for k, term in enumerate(terms) if k > 1 and term and term.kind == "sym"]
    pairs += [(1, len(terms) - 1)] * (
        len(terms) > 2 and terms[1] is not None and terms[1].kind in ("sym", "apply")
    )
    facts = []
    for first, second in dict.fromkeys(pairs if len(terms) > 1 else []):
        left, right = terms[first], terms[second]
        if (
            left
            and right
            and left != right
            and not any(p.text == "..." for t in (left, right) for p in t.walk())
        ):
            facts.append(Fact(left, right, chain.index, max(first, second) - 1))
    for link, (left, right) in enumerate(pairwise(terms)):
        facts += [Fact(name, value, chain.index, link) for name, value in _named_entries(left, right)]
    return [fact for fact in facts if fact.names]


def _named_entries(left: Term | None, right: Term | None) -> list[tuple[Term, Term]]:
    """A matrix of names that equals another defines each of its entries."""
    if not (left and right and left.kind == right.kind == "matrix"):
        return []
    if [len(row.args) for row in left.args] != [len(row.args) for row in right.args]:
        return []
    first, second = ([entry for row in side.args for entry in row.args] for side in (left, right))
    for names, values in ((first, second), (second, first)):
        if all((name.args[0] if name.kind == "pow" else name).kind == "sym" for name in names):
            return list(dict.fromkeys(pair for pair in zip(names, values, strict=True) if pair[0] != pair[1]))
    return []


class Gatherer:
    def __init__(self, chains: Sequence[Chain], formulas: Sequence[Formula]) -> None:
        self.formulas = formulas
        self.chains = chains
        self.related = [chain for chain in chains if chain.signs]
        self.facts = {chain.index: facts_of(chain) for chain in self.related}
        self.by_label: dict[str, list[Chain]] = defaultdict(list)
        for chain in self.related:
            self.by_label[chain.label or ""].append(chain)
        self.defining: dict[str, list[Fact]] = defaultdict(list)
        self.shares: list[Fact] = []  # such as p + q = 1, which texts rely on long after
        self.declared: dict[str, int] = {}  # at how many words each vector or matrix was
        self.kinds: dict[str, str] = {}
        self.sizes: dict[str, tuple[Size, Size]] = {}
        self.random: set[str] = set()
        self.whole: set[str] = set()
        self.independence = self.binary = False
        self.goals = Goals()

    def __iter__(self) -> Iterator[tuple[Chain, Context]]:
        position = read = 0
        for chain in self.chains:
            for formula in self.formulas[read : chain.formulas[0] + 1]:
                self.goals.read(formula.before)
                self.independence |= bool(_INDEPENDENT.search(formula.before + formula.latex))
                self.binary |= bool(_BINARY.search(formula.before + formula.latex))
            read = chain.formulas[0] + 1
            self.goals.note(chain.index, chain.lead, self.formulas[read - 1].before, chain.inline)
            self._note_declarations(chain)
            if any(map(is_claim, chain.signs)):
                yield chain, self._context(chain, position)
            if chain.signs:
                position += 1
                for fact in reversed(self.facts[chain.index]):
                    self.shares = [fact, *self.shares[:_NEAR]] if _is_share(fact) else self.shares
                    for definition in fact.definitions:
                        self.defining[_topic(definition.pattern)].append(fact)

    def _note_declarations(self, chain: Chain) -> None:
        first, number = chain.members[0].term, chain.formulas[0]
        for part in (part for term in chain.terms for part in term.walk()):
            if part.kind == "call" and part.text in ("mean", "cov"):
                self.random |= {operand.stem for operand in part.args[:-1] if operand.kind == "sym"}
        if first is None or first.kind != "sym":
            return
        sign = chain.signs[0].text if chain.signs else ""
        space = chain.members[1].latex if sign == r"\in" else ""
        before = self.formulas[number].before
        size = _SIZE.fullmatch(self.formulas[number - 1].latex) if number and len(before) < 90 else None
        if sign == r"\sim":
            self.random.add(first.stem)
        if _WHOLE.match(space):
            self.whole.add(first.text)
        if (
            size := _SPACE.match(space) or (size if not re.search(r"[,.;]|\band\b", before) else None)
        ) and size[1]:
            rows, columns = (int(x) if x.isdigit() else x for x in (size[1], size[2] or "1"))
            if rows != 1 and chain.opener in ("formula", "list") and first.text not in (rows, columns):
                self.declared[first.text] = chain.words
                self.sizes[first.text] = rows, columns
                self.kinds[first.text] = "c" if columns == 1 else "m"
        elif chain.inline and chain.opener == "formula" and (kind := kind_named(before)):
            self.declared[first.text] = chain.words
            self.kinds[first.text] = "c" if kind == "vector" else "m"

    def _context(self, chain: Chain, position: int) -> Context:
        earlier = self.related[max(0, position - _RECENT) : position][::-1]
        later = self.related[position + 1 : position + 1 + _AHEAD]
        labels = [label for sign in chain.signs for label in sign.cites] + list(chain.lead.cites)
        cited = [
            c for label in labels if label for c in self.by_label.get(label, [])[:12] if c.index < chain.index
        ]
        facts = [fact for other in [*cited, *earlier] for fact in self.facts[other.index]]
        facts = list(dict.fromkeys([*facts, *self._distant(chain)]))
        ahead = [
            fact
            for other in later
            if other.section == chain.section and other.opener != "arrow"  # a solution defines nothing
            for fact in self.facts[other.index]
            if fact.left.kind in ("sym", "apply") and fact.left != chain.members[0].term
        ]
        previous = next((c for c in earlier[:4] if self._is_equation(c, chain)), None)
        following = later[0] if later else None
        names = {part.text for fact in facts for t in (fact.left, fact.right) for part in t.walk()}
        names |= {part.text for term in chain.terms for part in term.walk()}
        declared = sorted(name for name in names if chain.words - self.declared.get(name, -_MEMORY) < _MEMORY)
        assumed = _assumed(chain)
        sources = {fact.chain for fact in [*facts, *ahead]} | {c.index for c in [chain, *later]}
        return Context(
            facts,
            {other.index for other in cited},
            self.goals.chains & sources if chain.index not in self.goals.chains else set(),
            self.goals.displays & sources if self._is_in_proof(chain) else set(),
            ahead,
            {other.index for other in later if other.lead.explains},
            self.facts[previous.index] if previous else [],
            self.facts[following.index] if following else [],
            bool(following and (following.opener in ("row", "arrow") or following.lead.concludes)),
            [term for term in assumed if term.kind == "rel"],
            [
                c
                for other in [*earlier[:_NEAR], *later[:2]]
                if other.section == chain.section
                for c in _order(other)
            ],
            (self.whole & names) | {term.text for term in assumed if term.kind == "sym"},
            set(self.random) if len(self.random) < 200 else set(),
            self.independence,
            self.binary,
            {name: self.kinds[name] for name in declared},
            {name: self.sizes[name] for name in declared if name in self.sizes},
            {index: self._line(self.chains[index]) for index in sources},
            {index: _distance(self.chains[index], chain) for index in sources},
        )

    def _is_in_proof(self, chain: Chain) -> bool:
        stated = self.goals.displays
        return chain.index not in stated and all(self.chains[k].section == chain.section for k in stated)

    def _line(self, chain: Chain) -> int:
        places = self.formulas[chain.formulas[0]].places
        return places[min(chain.signs[0].start, len(places) - 1)].line

    def _is_equation(self, other: Chain, chain: Chain) -> bool:
        """Values named in the prose between two displays do not part them."""
        facts = self.facts[other.index]
        aside = other.inline and not chain.inline and facts and facts[0].left.kind == "sym"
        return other.section == chain.section and other.example == chain.example and not aside

    def _distant(self, chain: Chain) -> list[Fact]:
        """The latest definitions of what the chain mentions, and of what those mention."""
        found: list[Fact] = []
        terms = list(chain.terms)
        for _ in range(2):
            topics = dict.fromkeys(_topic(part) for term in terms for part in nameable_parts(term).values())
            latest = [fact for topic in topics for fact in self.defining.get(topic, [])[-1:]][:12]
            found += latest
            terms = [fact.right for fact in latest]
        stems = {part.stem for term in chain.terms for part in term.walk() if part.kind == "sym"}
        return found + [fact for fact in self.shares if fact.names <= stems][:1]


def _is_share(fact: Fact) -> bool:
    """Two symbols that add up to 1."""
    terms = [
        part for side in (fact.left, fact.right) for part in (side.args if side.kind == "add" else [side])
    ]
    return (
        len(terms) == 3
        and ONE in terms
        and len(fact.names) == 2
        and all(
            part.kind in ("sym", "num") or (part.kind == "neg" and part.args[0].kind == "sym")
            for part in terms
        )
    )


def _distance(a: Chain, b: Chain) -> int:
    return abs(a.words - b.words) + reach.HEADING * (a.section != b.section or a.example != b.example)


def _topic(term: Term) -> str:
    return f"{term.args[0].text}(" if term.kind == "apply" else name_of(term)


def _order(chain: Chain) -> Iterator[Term]:
    for sign, left, right in zip(chain.signs, chain.members, chain.members[1:], strict=False):
        if sign.text in ORDER and left.term and right.term:
            yield node("rel", left.term, right.term, text=sign.text)


def _assumed(chain: Chain) -> list[Term]:
    """The relations of the `derive: assume` comments in force, and the symbols that they make whole."""
    terms: list[Term] = []
    for latex in chain.assumptions:
        try:
            listed: list[Term] = []  # `a, b > 0` speaks of both
            for clause in split_formula(plain_tokens(latex), chain.reading.decimal):
                listed.append(read_term(clause.members[0], chain.reading)[0])
                for sign, member in zip(clause.signs, clause.members[1:], strict=True):
                    if sign.text == r"\in":
                        terms += listed if any(token.text in "ZN" for token in member) else []
                        break
                    right = read_term(member, chain.reading)[0]
                    terms += [node("rel", left, right, text=sign.text) for left in listed]
                    listed = [right]
                listed = [] if clause.signs else listed
        except ReadError:
            continue
    return terms
