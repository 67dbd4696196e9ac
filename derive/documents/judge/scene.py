"""One reading of one link, and the settings in which it may be meant."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from derive.checker.models.fields import AXES
from derive.checker.models.setting import INDEX_LETTERS, Definition, Effort, Setting, Shapes
from derive.checker.models.trial import Trial
from derive.checker.verdict import Status, Verdict
from derive.documents.judge import printed, units
from derive.documents.judge.context import Context
from derive.documents.judge.facts import has_event, is_formal, is_unknown, quantities
from derive.terms import BINDERS, NONE, Term, node

Definitions = tuple[Definition, ...]

_BRANCHED = {"abs", "sqrt", "min", "max", "sign", "asin", "acos", "atan"}
_I = Term("const", "i")
_COUNTING_LETTERS = frozenset("nmkljN")


class Scene:
    def __init__(
        self,
        left: Term,
        right: Term,
        context: Context,
        shapes: Shapes,
        effort: Effort,
        proviso: str = "",
        factors: tuple[str, ...] = (),
    ) -> None:
        self.factors = factors  # names that the customary reading takes for functions, and this one does not
        self.proviso = proviso  # what this reading supposes, against the evidence of the text
        self.left, self.right, self.context, self.shapes, self.effort = left, right, context, shapes, effort
        self.parts = [*left.walk(), *right.walk()]
        self._trials: dict[Definitions, list[Trial]] = {}

    @cached_property
    def is_plain(self) -> bool:
        """Numbers and known functions only."""
        return not any(is_unknown(p) or p.text in self.shapes or p.kind == "nabla" for p in self.parts)

    @cached_property
    def units(self) -> list[Term]:
        return list(dict.fromkeys(filter(units.is_unit, self.parts)))

    @cached_property
    def both_have_units(self) -> bool:
        return all(any(map(units.is_unit, side.walk())) for side in (self.left, self.right))

    def _terms(self, definitions: Definitions) -> list[Term]:
        return [self.left, self.right, *(definition.body for definition in definitions)]

    def trials(self, definitions: Definitions) -> list[Trial]:
        """The cheap settings, the customary one first."""
        if definitions not in self._trials:
            self._trials[definitions] = [Trial(s, self.effort) for s in self._settings(definitions)]
        return self._trials[definitions]

    def true_trial(self, definitions: Definitions) -> Trial | None:
        """Where integrals, series and limits are worked out."""
        setting = self.trials(definitions)[0].setting
        parts = [part for term in self._terms(definitions) for part in term.walk()]
        operators = [part for part in parts if part.kind in ("int", "sum", "prod", "lim") and is_formal(part)]
        if not operators or any(part.args[2] == NONE for part in operators):
            return None
        defined = {d.pattern.args[0].text for d in definitions if d.pattern.kind == "apply"}
        for part in (part for operator in operators for part in operator.walk()):
            if is_unknown(part) and part.args and part.args[0].text not in defined:
                return None
        return Trial(replace(setting, formal=False), self.effort)

    def all_units(self, definitions: Definitions) -> list[Term]:
        return list(dict.fromkeys(p for t in self._terms(definitions) for p in t.walk() if units.is_unit(p)))

    def trial_in_si(self, definitions: Definitions) -> Trial:
        in_si = definitions + units.in_si(self.all_units(definitions))
        trial = self.true_trial(definitions) or self.trials(definitions)[0]
        return Trial(replace(trial.setting, definitions=in_si), self.effort)

    def _settings(self, definitions: Definitions) -> Iterator[Setting]:
        terms = self._terms(definitions)
        parts = [part for term in terms for part in term.walk()]
        shapes = {part.text: self.shapes[part.text] for part in parts if part.text in self.shapes}
        conditions = self._conditions(parts)
        signed = {part.text for condition in conditions for part in condition.walk()}
        signed |= _under_modulus(parts)
        imaginary = _conjugated(parts)
        base = Setting(
            conditions=conditions,
            signed=frozenset(signed - shapes.keys()),
            imaginary=imaginary,
            integers=_integers(parts, shapes, self.context.whole),
            data=frozenset(symbol.stem for part in parts for symbol in _data(part)),
            shapes=shapes,
            varying=_varying(parts, definitions),
            symmetric=bool(shapes),
            complex=bool(imaginary) or _I in parts,
            formal=any(map(is_formal, terms)),
        )
        for counting in units.ways_to_count(terms, self.both_have_units):
            for random in self._random(terms, definitions):
                yield replace(base, definitions=definitions + counting, random=random)
        bases = [part.args[0] for part in self.parts if part.kind == "pow"]
        if any(part.text == "pi" for part in self.parts) or any(
            b.kind == "neg" or _I in b.walk() for b in bases
        ):
            counting_letters = _COUNTING_LETTERS - base.varying.keys() - shapes.keys()
            letters = {part.text: range(1, 7) for part in self.parts if part.text in counting_letters}
            if letters.keys() - base.integers.keys() and not any(map(units.is_unit, parts)):
                yield replace(base, definitions=definitions, integers={**letters, **base.integers})

    def _conditions(self, parts: list[Term]) -> tuple[Term, ...]:
        """Only where a branch is taken does it matter what range the symbols have."""
        names = {part.text for part in parts if part.kind == "sym"}
        branched = any(part.text in _BRANCHED or part.kind == "cases" for part in parts)
        stated = [c for c in self.context.conditions if branched and len(quantities(c)) <= 2][:3]
        assumed = [condition for condition in self.context.assumed if condition.text != "="]
        return tuple(
            c
            for c in [*assumed, *stated]
            if quantities(c) and quantities(c) <= names | _counts(c, assumed, names)
        )

    def _random(self, terms: list[Term], definitions: Definitions) -> list[frozenset[str]]:
        """Which symbols are random: those known to be; also the capitals; all that cannot be constant."""
        moments = [
            part for term in terms for part in term.walk() if part.text in ("mean", "cov") and part.args
        ]
        if not moments:
            return [frozenset()]
        inside = [{p.stem for p in moment.args[0].walk() if p.kind == "sym"} for moment in moments]
        everything = {p.stem for moment in moments for p in moment.walk() if p.kind == "sym"}
        bare = {operand.stem for moment in moments for operand in moment.args if operand.kind == "sym"}
        applied = [operand for moment in moments for operand in moment.args if operand.kind == "apply"]
        bare |= {
            operand.args[0].stem for operand in applied if operand.args[0].stem.endswith("bb")
        }  # indicators
        outside = {name for term in terms[:2] for name in _outside_moments(term)}
        known = self.context.random | bare
        readings = [known, known | {s for s in everything if len(s) == 1 and s.isupper()} - outside]
        readings += [bare | (everything - outside), bare]
        fitting = [frozenset(r) for r in readings if all(names & r or not names for names in inside)]
        fitting += [frozenset(known)] if known & everything else []
        fitting = [r for r in fitting if all(r & names for names in _carried(terms))] or fitting
        fitting = [_with_sources(r, definitions, outside) for r in fitting or [frozenset(everything)]]
        return list(dict.fromkeys(fitting))

    def settle(self, definitions: Definitions, *, thorough: bool = False) -> Verdict | None:
        """The verdict, if the link holds in some setting."""
        trials = list(self.trials(definitions))
        if thorough and (true := self.true_trial(definitions)):
            if any(part.kind == "lim" and part.has("int") for part in self.parts):
                trials.insert(1, Trial(replace(true.setting, formal_limits=True), self.effort))
            whole = self.trials(definitions)[-1].setting.integers
            trials += [
                true,
                *[Trial(replace(true.setting, integers=whole), self.effort)]
                * (whole != true.setting.integers),
            ]
            if self.units:
                trials += [
                    Trial(replace(t.setting, formal=False), self.effort) for t in self.trials(definitions)[1:]
                ]
        if thorough and trials[0].setting.random and self.context.independence:
            trials += [Trial(replace(trial.setting, independent=True), self.effort) for trial in trials[:2]]
        for trial in trials:
            sample = trial.first(self.left, self.right)
            if sample is None and thorough and not trial.setting.complex and self.is_plain:
                trial = Trial(replace(trial.setting, complex=True), self.effort)
                sample = trial.first(self.left, self.right)
            if sample is None:
                continue
            if sample.agrees and (verdict := self._confirm(trial)) is not None:
                return verdict
            if not sample.agrees and sample.error < 0.5 and (verdict := self._rounded(trial)) is not None:
                return verdict
        return None

    def _confirm(self, trial: Trial) -> Verdict | None:
        verdict = trial.verdict(self.left, self.right)
        if verdict.status is not Status.CONFIRMED:
            return None
        setting = trial.setting
        if not setting.formal and any(map(is_formal, self._terms(setting.definitions))):
            verdict = Trial(setting, Effort(3 * 10**5), digits=34).checked_verdict(self.left, self.right)
        elif setting.independent:
            return replace(verdict, reason=f"{verdict.reason}, if the random variables are independent")
        elif setting.symmetric:
            general = Trial(replace(setting, symmetric=False), self.effort)
            if not general.holds(self.left, self.right, points=1):
                return replace(verdict, reason=f"{verdict.reason}, if the square matrices are symmetric")
        if verdict.status is Status.CONFIRMED and (fixed := self._held_constant(setting)):
            return replace(verdict, reason=f"{verdict.reason}, with {', '.join(fixed)} held constant")
        return verdict

    def _held_constant(self, setting: Setting) -> list[str]:
        """Factors under a mean or a total derivative that stay as they are, while others there vary."""
        if not (setting.random or setting.varying):
            return []
        moving = {*setting.random, *setting.varying, *(way.pattern.stem for way in setting.definitions)}
        moving |= {p.args[1].text for p in self.parts if p.kind in ("diff", *BINDERS)}
        operands = [p.args[0] for p in self.parts if p.args and p.text in ("mean", "cov", "total")]
        products = [part.args for operand in operands for part in operand.walk() if part.kind == "mul"]
        symbols = {factor for factors in products for factor in factors if factor.kind == "sym"}
        return sorted(symbol.text for symbol in symbols if not {symbol.stem, symbol.text} & moving)

    def _rounded(self, trial: Trial) -> Verdict | None:
        setting, sides = trial.setting, (self.left, self.right)
        bodies = [definition.body for definition in setting.definitions]
        ranges = printed.ranges(self.left, self.right, bodies, inputs=False)
        if ranges is None:
            return None
        if (verdict := trial.rounding(sides, ranges)) is not None:
            return verdict
        loose = tuple(
            d if d.implicit else replace(d, body=printed.as_input(d.body)) for d in setting.definitions
        )
        ranges = printed.ranges(self.left, self.right, bodies, inputs=True) or ranges
        if Trial(replace(setting, definitions=loose), self.effort).holds(*ranges, rounded=True):
            return trial.within(*sides, 0.05, "right to the digits shown, given that the inputs are rounded")
        return None


def _counts(condition: Term, assumed: list[Term], names: set[str]) -> frozenset[str]:
    """An author's assumption binds as soon as it touches the link."""
    return quantities(condition) if condition in assumed and quantities(condition) & names else frozenset()


def _data(operator: Term) -> Iterator[Term]:
    """The symbols whose entries it runs over or picks from."""
    if operator.kind in ("sum", "prod", "entry"):
        index, picks = operator.args[1].text, operator.kind == "entry"
        for part in operator.args[0].walk():
            if part.kind == "sym" and (picks or any(i.mentions(index) for i in part.args)):
                yield part


def _under_modulus(parts: list[Term]) -> set[str]:
    """Bars around a capital may be a determinant's, but not in an event such as P(|X| > a)."""
    moduli = [part for part in parts if part.text == "abs"]
    events = [p for part in parts if has_event(part) for p in part.walk() if p.text == "abs"]
    small = {p.text for modulus in moduli for p in modulus.walk() if p.text.islower()}
    return small | {p.text for modulus in events for p in modulus.walk() if p.kind == "sym"}


def _conjugated(parts: list[Term]) -> frozenset[str]:
    """Whoever conjugates a symbol takes it to be complex, unless an i beside it shows the parts."""
    operands = [p.args[0] for p in parts if p.kind == "call" and p.text in ("conjugate", "adjoint")]
    inside = {
        p.text for operand in operands if _I not in operand.walk() for p in operand.walk() if p.kind == "sym"
    }
    arguments = {
        p.text
        for part in parts
        if part.kind in ("apply", "diff", "int")
        for a in part.args[1:]
        for p in a.walk()
    }
    return frozenset(inside - arguments | {part.text for part in parts if part.stem == "ket"})


def _with_sources(random: frozenset[str], definitions: Definitions, fixed: set[str]) -> frozenset[str]:
    """A random variable stays one when its formula is put in. Otherwise every variance would be zero."""
    for definition in definitions:
        sources = _stems(definition.body)
        formula = definition.pattern.kind == "sym" != definition.body.kind and not definition.implicit
        if formula and definition.pattern.stem in random and not sources & random:
            random |= sources - fixed
    return random


def _carried(terms: list[Term]) -> Iterator[frozenset[str]]:
    """The symbols of each term under a variance that turns up again elsewhere, and so does not drop out."""
    stems = [_stems(term) for term in terms]
    for k, term in enumerate(terms):
        sums = (p for moment in term.walk() if moment.text == "cov" for p in moment.walk() if p.kind == "add")
        for names in (_stems(summand) for part in sums for summand in part.args):
            if names and any(names <= other for other in stems[:k] + stems[k + 1 :]):
                yield names


def _stems(term: Term) -> frozenset[str]:
    if term.kind == "sym":
        return frozenset({term.stem})
    return frozenset().union(*map(_stems, term.args))


def _outside_moments(term: Term) -> Iterator[str]:
    if term.kind == "sym":
        yield term.stem
    elif term.text not in ("mean", "cov"):
        for argument in term.args:
            yield from _outside_moments(argument)


def _integers(parts: list[Term], shapes: Shapes, whole: set[str]) -> dict[str, range]:
    """Counts are small, and a matrix has more rows than columns."""
    integers = dict.fromkeys(sorted(whole), range(2, 7))
    for part in parts:
        if part.kind in ("sum", "prod"):
            for end, values in zip(part.args[2:], (range(1, 3), range(2, 6)), strict=True):
                integers |= {p.text: values for p in end.walk() if p.kind == "sym"}
        elif part.kind == "diff" or part.text == "factorial2":
            integers |= {p.text: range(1, 4) for p in part.args[-1].walk() if p.kind == "sym"}
    if sum(part.kind == "sum" and part.args[0].has("sum") for part in parts) > 1:  # nested sums grow fast
        integers = {name: values[:2] for name, values in integers.items()}
    for part in parts:
        if part.kind in ("sum", "prod") and part.args[1].text in INDEX_LETTERS:  # free, it picks one datum
            integers.setdefault(part.args[1].text, range(1, 3))
        elif part.kind == "entry":
            integers = {index.text: range(1, 3) for index in part.args[1:] if index.kind == "sym"} | integers
    wide = {(p, n) for p, n in shapes.values() if n == "n" and p != "m" and (n, p) in shapes.values()}
    upright = [shape[::-1] if shape in wide else shape for shape in shapes.values()]
    for rows, _ in upright:
        integers |= {rows: range(4, 6)} if isinstance(rows, str) else {}
    for rows, columns in upright:
        integers |= {columns: range(2, 4)} if isinstance(columns, str) and columns != rows else {}
    return integers


def _varying(parts: list[Term], definitions: Definitions) -> dict[str, tuple[Term, ...]]:
    """A symbol that is differentiated depends on the variable; failing one, all in the operand do."""
    derivatives = [part for part in parts if part.kind == "diff" and part.text != "slope"]
    derivatives += [
        node("diff", part.args[0], axis) for part in parts if part.kind == "nabla" for axis in AXES
    ]
    variables = {p.text for part in derivatives for p in part.args[1].walk()}
    found: dict[str, dict[Term, None]] = {}
    for bare in (True, False):
        for derivative in derivatives:
            operand, variable = derivative.args[:2]
            symbols = [p for p in operand.walk() if p.kind == "sym" and p.text not in variables]
            moves = any(variable in found.get(p.text, ()) for p in symbols) or any(
                operand.mentions(p.text) for p in variable.walk() if p.kind == "sym"
            )
            defined = any(definition.pattern in list(operand.walk()) for definition in definitions)
            if operand.kind == "sym" if bare else not moves and not defined:
                for symbol in symbols:
                    found.setdefault(symbol.text, {})[variable] = None
    return {name: tuple(known) for name, known in found.items()}
