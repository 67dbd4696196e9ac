"""What a document has said so far, and the ways in which one equation can be used."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from derive.checker.models.setting import INDEX_LETTERS, Definition
from derive.documents.judge.units import is_unit
from derive.reader.vocabulary import RELATIONS
from derive.terms import BINDERS, NONE, ONE, TWO, Term, node

_NOT_GENERAL = {"p", "P", "Pr", "Pbb"}  # p(x) and p(y) are different functions
_COMPOUND = {"apply", "opaque", "diff", "sum", "prod", "int", "lim", "nabla", "entry"}
_EVENT_SIGNS = {*RELATIONS, r"\in"}
TIME = Term("sym", "t")
POINT = Term("sym", "xi'")  # the variable in which a prime differentiates


def is_unknown(term: Term) -> bool:
    """Whether its value is not fixed by the values of its parts."""
    return term.kind in ("apply", "opaque") or (term.kind == "call" and term.text in ("mean", "cov"))


def has_event(term: Term) -> bool:
    """Whether it is a function of a statement, as a probability or an indicator is."""
    return term.kind == "apply" and any(p.kind == "mark" and p.text in _EVENT_SIGNS for p in term.args)


@lru_cache(maxsize=1 << 14)
def name_of(term: Term) -> str:
    """x_i and x_j go by one name, since what is said of one is said of the other."""
    if term.kind != "sym":
        return repr(term)
    indices = ["*" if any(map(index.mentions, INDEX_LETTERS)) else repr(index) for index in term.args]
    return f"{term.stem}_{','.join(indices)}" if "*" in indices else term.text


@lru_cache(maxsize=1 << 14)
def quantities(term: Term) -> frozenset[str]:
    """The names of the free symbols and unknown terms that its value depends on."""
    if term.kind == "sym":
        return frozenset() if is_unit(term) else frozenset({name_of(term)})
    if is_unknown(term):
        return frozenset({name_of(term)})
    if term.kind == "diff" and term.args[1] == TIME:  # time is understood, as it is under a dot
        return quantities(term.args[0])
    if term.kind in BINDERS and term.text != "antiderivative":
        operand = quantities(term.args[0]) - {name_of(term.args[1])}
        return operand.union(*map(quantities, term.args[2:]))
    return frozenset().union(*map(quantities, term.args))


@lru_cache(maxsize=1 << 14)
def nameable_parts(term: Term) -> dict[str, Term]:
    """Every part that an equation could define, by name."""
    heads = {id(part.args[0]) for part in term.walk() if part.kind == "apply"}
    return {name_of(part): part for part in term.walk() if _is_nameable(part) and id(part) not in heads}


def _is_nameable(term: Term) -> bool:
    if term.kind == "sym":
        return not is_unit(term)
    return term.kind in _COMPOUND or (
        term.kind == "call" and term.text in ("mean", "cov", "det", "tr", "abs")
    )


@dataclass(frozen=True)
class Fact:
    """An equation. `chain` and `link` say where it stands; an implied one stands nowhere."""

    left: Term
    right: Term
    chain: int = -1
    link: int = 0
    note: str = ""  # what an implied fact says
    proviso: str = ""  # what was supposed in drawing it from the equation that is written

    @cached_property
    def names(self) -> frozenset[str]:
        return quantities(self.left) | quantities(self.right)

    @cached_property
    def is_value(self) -> bool:
        return len(self.names) == 1 and self.left.kind == "sym" and not quantities(self.right)

    @cached_property
    def definitions(self) -> list[Definition]:
        """Where a side is a name for the other."""
        sides = [_unpowered(self.left, self.right), _unpowered(self.right, self.left)]
        return [
            Definition(named, body, parameters=_parameters(named, body))
            for named, body in sides
            if _is_nameable(named) and name_of(named) not in nameable_parts(body)
        ]

    @cached_property
    def unknowns(self) -> list[tuple[Definition, str, int]]:
        """The equation solved for each unknown in turn, with its name and degree; the linear ones first."""
        residual = node("add", self.left, node("neg", self.right))
        summed = _summed(residual)
        approached = {part.args[1].text for part in residual.walk() if part.kind == "lim"}
        unknowns = [part for name, part in nameable_parts(residual).items() if name in self.names]
        alone = len(self.names) == 1 and not residual.has("call", "matrix")
        guess = ONE if alone else None  # only then is zero a solution that means something
        unknowns.sort(key=lambda unknown: _degree(residual, unknown))
        return [
            (
                Definition(
                    _first_of(unknown, summed),
                    residual,
                    True,
                    _general_indices(unknown, residual) - summed,
                    guess,
                ),
                name_of(unknown),
                _degree(residual, unknown),
            )
            for unknown in unknowns
            if unknown.kind == "sym" or not any(map(unknown.mentions, summed | approached))
        ]


def _unpowered(named: Term, body: Term) -> tuple[Term, Term]:
    """An equation for a square defines its root."""
    if named.kind == "pow" and named.args[0].kind == "sym" and named.args[1] == TWO and quantities(body):
        return named.args[0], node("call", body, text="sqrt")
    return named, body


def _general_indices(term: Term, equation: Term) -> frozenset[str]:
    """The indices that stand for any value. Beside F_r, the l of F_l is only a label."""
    symbol = term.args[0] if term.kind == "apply" else term
    siblings = (p for p in equation.walk() if p.kind == "sym" and p.stem == symbol.stem and p != symbol)
    if any(len(p.args) == len(symbol.args) and not any(map(p.mentions, _summed(equation))) for p in siblings):
        return frozenset()
    return frozenset(index.text for index in symbol.args if symbol.kind == "sym") & INDEX_LETTERS


def _summed(term: Term) -> set[str]:
    return {part.args[1].text for part in term.walk() if part.kind in ("sum", "prod")}


def _parameters(named: Term, body: Term) -> frozenset[str]:
    arguments = named.args[1:] if named.kind == "apply" and named.args[0].stem not in _NOT_GENERAL else ()
    general = {
        argument.text for argument in arguments if argument.kind == "sym" and body.mentions(argument.text)
    }
    return _general_indices(named, body) | general


def _first_of(unknown: Term, summed: set[str]) -> Term:
    """One equation on a sum over data fixes one datum."""
    if unknown.kind != "sym":
        return unknown
    return unknown.with_args(ONE if index.text in summed else index for index in unknown.args)


def _degree(term: Term, unknown: Term) -> int:
    """0 where the unknown is absent, 1 where the term is linear in it, and more the further from that."""
    if term == unknown:
        return 1
    if term.kind == "sym":
        return 0
    degrees = [_degree(argument, unknown) for argument in term.args]
    if term.kind in ("add", "neg", "pm") or term.text in ("transpose", "mean") or not any(degrees):
        return max(degrees, default=0)
    if term.kind == "sum":
        return 99 if any(degrees[1:]) else degrees[0]
    if term.kind == "mul":
        return sum(degrees)
    return degrees[0] + 2 * degrees[1] if term.kind == "div" else 3 * max(degrees)


def is_formal(term: Term) -> bool:
    """Whether it holds an operator whose true value costs much, or cannot be had."""
    return any(
        part.kind == "lim"
        or (part.kind == "int" and part.text != "antiderivative")
        or (part.kind in ("sum", "prod") and any(end == NONE or end.has("const") for end in part.args[2:]))
        for part in term.walk()
    )
