"""One link in its surroundings, and what can be said of it."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Basic

from derive.checker.verdict import Verdict
from derive.documents.judge.chains import Chain, Member
from derive.documents.judge.context import ORDER, Context
from derive.documents.judge.facts import Fact
from derive.documents.judge.layout import Sign

_NO_COMPARISON = (r"\sim", r"\in", r"\to", r"\ne")


@dataclass(frozen=True, slots=True)
class Outcome:
    status: str
    message: str
    details: tuple[str, ...] = ()
    verdict: Verdict | None = None
    uses: tuple[tuple[int, int], ...] = ()  # the chain and link of each equation used
    relation: Basic | None = None
    head: Basic | None = None
    blames_left: bool = False  # the fix is in the left side


@dataclass(frozen=True)
class Link:
    chain: Chain
    position: int
    context: Context

    @property
    def sign(self) -> Sign:
        return self.chain.signs[self.position]

    @property
    def sides(self) -> list[Member]:
        return self.chain.members[self.position : self.position + 2]

    @cached_property
    def is_first(self) -> bool:
        """The first link of a chain is most often a premise or a definition, not a computation."""
        if self.position == 0:
            return True
        before = self.chain.signs[self.position - 1].text
        named = any(side.term and side.term.kind == "sym" for side in self.sides)  # Y > c = 0.05
        return before in _NO_COMPARISON or (named and before in ORDER and self.sign.text == "=")

    def cite(self, facts: tuple[Fact, ...]) -> str:
        lines = sorted({self.context.lines[fact.chain] for fact in facts if not fact.note})
        named = [f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"] if lines else []
        unwritten = (words for fact in facts for words in (fact.note, fact.proviso) if words)
        return " and ".join([*named, *dict.fromkeys(unwritten)])


def outcome_of(verdict: Verdict, link: Link, facts: tuple[Fact, ...] = ()) -> Outcome:
    message = f"given {link.cite(facts)}, {verdict.reason}" if facts else verdict.reason
    details = (f"provided that {', '.join(map(str, verdict.conditions))}",) if verdict.conditions else ()
    uses = tuple((fact.chain, fact.link) for fact in facts if not fact.note)
    return Outcome(verdict.status.value, message, details, verdict, uses)
