"""Premises about undefined functions. One about f(x) is a law: it holds for all x."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, product

import sympy as sp

from derive.checker.entailment.algebra import coefficients, is_zero, linear_parts, normal, substitute
from derive.checker.entailment.calls import Calls, Function
from derive.checker.entailment.literals import Clause, Literal, Point, assumed, definedness, evident
from derive.checker.entailment.odes import general_solution, unique_solution
from derive.checker.entailment.pointwise import Finding, Problem, decide
from derive.checker.entailment.systems import System
from derive.checker.verdict import Status

# f(x) = 0 is read as a law and f(a) = 0 as a value at one point, as in a textbook.
_VARIABLE_NAME = re.compile("[xyztsruvnijk]|theta|phi|varphi|xi|eta|tau|omega")
_POINT_NAME = re.compile(r"[abclLhR]|.*\d\}?")
_MAX_INSTANCES = 24
_MAX_FUNCTIONS = 12


def sides(clauses: Iterable[Clause]) -> list[sp.Expr]:
    return [side for literal in chain(*clauses) for side in literal[1:]]


@dataclass(frozen=True)
class Law:
    clause: Clause
    variables: tuple[sp.Symbol, ...]

    @property
    def equation(self) -> sp.Expr | None:
        return self.clause[0].gap if len(self.clause) == 1 and self.clause[0].op == "==" else None


@dataclass(frozen=True)
class Theory:
    calls: Calls
    laws: tuple[Law, ...]
    facts: tuple[Clause, ...]
    goal: tuple[Clause, ...]
    formulas: dict[Function, sp.Lambda] = field(default_factory=dict)

    @classmethod
    def of(cls, calls: Calls, premises: Sequence[Clause], goal: Sequence[Clause]) -> "Theory":
        running = _running(calls, premises)
        laws, facts = [], []
        for clause in premises:
            held = calls.within(sides([clause]))
            found = {x for call in held for x in running[calls.origin(call)[0]] if call.has(x)}
            if found:
                laws.append(Law(clause, tuple(sorted(found, key=sp.default_sort_key))))
            else:
                facts.append(clause)
        return cls(calls, tuple(laws), tuple(facts), tuple(goal))

    @property
    def clauses(self) -> list[Clause]:
        return [*(law.clause for law in self.laws), *self.facts]

    @property
    def known(self) -> System:
        """What is known without the laws' help, the goal being defined."""
        units = [clause[0] for clause in self.facts if len(clause) == 1]
        return System.of([*units, *definedness(chain(*self.goal, *self.clauses), implied=True)])

    def defining(self, function: Function, formula: sp.Lambda) -> "Theory":
        def put(expr: sp.Expr) -> sp.Expr:
            return self.calls.defined(expr, function, formula)

        def changed(clause: Clause) -> Clause:
            return tuple(literal.map(put) for literal in clause)

        return Theory(
            self.calls,
            tuple(replace(law, clause=changed(law.clause)) for law in self.laws),
            tuple(map(changed, self.facts)),
            tuple(map(changed, self.goal)),
            {f: sp.Lambda(old.variables, put(old.expr)) for f, old in self.formulas.items()}
            | {function: formula},
        )

    def covers(self, variable: sp.Symbol, value: sp.Expr) -> bool:
        """Whether a law in the variable reaches the value; by continuity it reaches the ends of its range."""
        if value == variable:
            return True
        if (variable.is_real and not value.is_real) or (variable.is_integer and not value.is_integer):
            return False
        limits = [each for each in chain(*self.facts) if each.op != "==" and each.gap.has(variable)]
        limits = [*assumed(variable, value), *(each.at({variable: value}) for each in limits)]
        closed = ">" if variable.is_integer else ">="
        wanted = [each._replace(op=closed) if each.op == ">" else each for each in limits]
        given = [clause for clause in self.facts if not self.calls.within(sides([clause]))]
        return all(
            evident(each) or decide(Problem(given, [(each,)]), thorough=False).holds for each in wanted
        )

    def reaches_every_call(self, function: Function, variables: Sequence[sp.Symbol]) -> bool:
        found = self.calls.within(sides([*self.clauses, *self.goal]), function)
        return all(self.covers(*pair) for call in found for pair in zip(variables, call.args, strict=False))


def decide_with_laws(theory: Theory) -> Finding:
    """Prove by substituting, differentiating and solving the laws; refute with functions that obey them."""
    finding = _decided(theory)
    if finding.holds:
        # A solution that divides by k was put in only because the goal does, so it must not hide that.
        given = replace(theory, goal=()).known
        needs = [need for need in definedness(chain(*theory.goal)) if not theory.calls.within([need.gap])]
        finding.conditions += [n.relation for n in needs if n.op == "!=" and not given.rules_out_zero(n.gap)]
    return finding


def _decided(theory: Theory) -> Finding:
    reduced = _with_formulas(theory)
    finding = decide(_instantiated(reduced), thorough=False)
    if finding.status is not None and not finding.holds:
        if unique := _by_uniqueness(reduced):
            return unique
        solved = _with_solutions(reduced)
        if broken := _counterexample(solved):
            return broken
        finding = decide(replace(_instantiated(solved), admits=lambda _: False))
    if finding.status is not None or not theory.laws:
        return finding
    # f'(x) = 0 beside a formula for f is an equation to solve, not a law.
    local = replace(reduced, laws=(), facts=tuple(reduced.clauses))
    finding = _counterexample(local) or decide(Problem(local.facts, local.goal, lambda _: False))
    names = ", ".join(dict.fromkeys(x.name for law in theory.laws for x in law.variables))
    return replace(
        finding, reason=f"{finding.reason}; the premises hold only for particular {names}".lstrip("; ")
    )


def _running(calls: Calls, premises: Sequence[Clause]) -> dict[Function, set[sp.Symbol]]:
    """For each function, the symbols that are its variables and not particular points."""
    best: dict[Function, tuple[tuple[int, ...], set[sp.Symbol]]] = {}
    sure: dict[Function, set[sp.Symbol]] = {}  # f(x) = x**2 stays a law beside one about f(t)
    plain = (clause[0].gap for clause in premises if [each.op for each in clause] == ["=="])
    pinned = {
        x for gap in plain if not calls.within([gap]) and len(gap.free_symbols) == 1 for x in gap.free_symbols
    }
    for clause in premises:
        held = calls.within(sides([clause]))
        hidden = {call: sp.Dummy() for call in held}
        outside = set().union(*(side.xreplace(hidden).free_symbols for side in sides([clause])))
        free = set().union(*(side.free_symbols for side in sides([clause])))
        for function in {calls.origin(call)[0] for call in held}:
            own = [call for call in held if calls.origin(call)[0] == function]
            symbols = {a for call in own for a in call.args if a.is_Symbol} & free
            symbols = symbols or set().union(*(call.free_symbols for call in own)) & free
            usual = {x for x in symbols - pinned if _VARIABLE_NAME.fullmatch(x.name)}
            shared = {x for x in symbols if x in outside or any(c.has(x) for c in held if c not in own)}
            order = max(map(calls.order, own))
            moving = {x for x in symbols - pinned if order and not _POINT_NAME.fullmatch(x.name)}
            symbols = usual | shared | moving
            if not usual and any(_is_parameter(calls, other, symbols) for other in premises):
                symbols = set()
            rank = (bool(symbols), bool(usual), bool(symbols & outside), order)
            sure.setdefault(function, set()).update(usual & outside)
            if function not in best or rank > best[function][0]:
                best[function] = rank, symbols
    return {function: symbols | sure[function] for function, (_, symbols) in best.items()}


def _is_parameter(calls: Calls, clause: Clause, symbols: set[sp.Symbol]) -> bool:
    """Whether a premise about functions of other symbols holds one of these: l in M(x) = P*(l - x)."""
    held = calls.within(sides([clause]))
    arguments = set().union(*(call.free_symbols for call in held))
    return bool(arguments) and any(side.has(*(symbols - arguments)) for side in sides([clause]))


def _with_formulas(theory: Theory, *, anywhere: bool = False) -> Theory:
    """Substitute each law that gives a function outright; with `anywhere`, even beyond the law's range."""
    for law in theory.laws:
        if law.equation is None or not theory.calls.within([law.equation]):
            continue
        for call, slope, rest in sorted(
            linear_parts(law.equation), key=lambda part: part[0] != law.clause[0].lhs
        ):
            if (
                theory.calls.within([law.equation], call.func) == [call]
                and len(set(call.args)) == len(call.args)
                and set(call.args) == set(law.variables)
                and not (slope.has(call) or rest.has(call))
                and (anywhere or _safe_to_divide(theory, law, slope))
                and (anywhere or (_untied(theory, law) and theory.reaches_every_call(call.func, call.args)))
            ):
                formula = sp.Lambda(call.args, normal(-rest / slope) if slope.free_symbols else -rest / slope)
                others = replace(theory, laws=tuple(other for other in theory.laws if other is not law))
                return _with_formulas(others.defining(call.func, formula), anywhere=anywhere)
    return theory


def _safe_to_divide(theory: Theory, law: Law, slope: sp.Expr) -> bool:
    return evident(Literal("!=", slope)) or (
        not slope.has(*law.variables) and theory.known.rules_out_zero(slope)
    )


def _untied(theory: Theory, law: Law) -> bool:
    """False where an equation ties a constant of the law to its variable, as y = x**2 does in f(x) = y."""
    ties = [each.gap for each in chain(*theory.facts) if each.op == "==" and each.gap.has(*law.variables)]
    ties = [gap for gap in ties if not theory.calls.within([gap])]
    constants = set().union(*(side.free_symbols for side in sides([law.clause]))) - set(law.variables)
    return not any(gap.has(*constants) for gap in ties)


def _with_solutions(theory: Theory, *, anywhere: bool = False) -> Theory:
    """Replace each differential equation by its general solution; with `anywhere`, by any solutions."""
    for law in theory.laws:
        if law.equation is None or len(law.variables) > 1 or not (anywhere or _untied(theory, law)):
            continue
        if not anywhere and not _connected(theory, law.variables[0]):
            continue
        solution = general_solution(
            theory.calls, law.equation, law.variables[0], None if anywhere else theory.known
        )
        if solution and (anywhere or theory.reaches_every_call(solution[0], law.variables)):
            others = replace(theory, laws=tuple(other for other in theory.laws if other is not law))
            return _with_solutions(
                _with_formulas(others.defining(*solution), anywhere=anywhere), anywhere=anywhere
            )
    return theory


def _by_uniqueness(theory: Theory) -> Finding | None:
    """A formula that obeys a first-order law and meets its initial value is the solution."""
    if len(theory.laws) != 1 or [[each.op for each in clause] for clause in theory.goal] != [["=="]]:
        return None
    (law,), calls = theory.laws, theory.calls
    x = law.variables[0]
    if law.equation is None or len(law.variables) > 1 or not (_untied(theory, law) and _connected(theory, x)):
        return None
    if (claimed := unique_solution(calls, law.equation, theory.goal[0][0], x, theory.known)) is None:
        return None
    function, formula = claimed
    for start in calls.within(sides(theory.facts), function):
        if start.func == function and not start.has(x) and theory.covers(x, start.args[0]):
            meets = Literal("==", start, formula(*start.args))
            if not meets.rhs.has(sp.nan, sp.zoo):
                finding = decide(Problem(theory.facts, [(meets,)], lambda _: False), thorough=False)
                if finding.status is Status.PROVED:
                    return replace(
                        finding, reason="by the uniqueness of the solution with that initial value"
                    )
    return None


def _connected(theory: Theory, variable: sp.Symbol) -> bool:
    """Whether the variable's range is in one piece, so that one constant of integration serves."""
    limits = [clause for clause in theory.facts if any(e.op != "==" and e.gap.has(variable) for e in clause)]
    if variable.is_integer or Literal("!=", variable) in assumed(variable, variable):
        return False
    return all(len(c) == 1 and c[0].ordered and not c[0].gap.diff(variable).has(variable) for c in limits)


def _instantiated(theory: Theory) -> Problem:
    """The laws and their derivatives, at each point where a function is called."""
    everything = sides([*theory.clauses, *theory.goal])
    highest = max(map(theory.calls.order, theory.calls.within(everything)), default=0)
    premises = list(theory.facts)
    for law in theory.laws:
        forms = [law.clause]
        if law.equation is not None and _untied(theory, law):
            forms += [(Literal("==", each),) for each in _derivatives(theory.calls, law, highest)]
        for point in _instances(theory, law) if _untied(theory, law) else [{}]:
            premises += [tuple(each.at(point) for each in form) for form in forms]
    usable = [clause for clause in premises if not any(side.has(sp.nan, sp.zoo) for side in sides([clause]))]
    return Problem(list(dict.fromkeys(usable)), theory.goal, lambda _: False)


def _derivatives(calls: Calls, law: Law, highest: int) -> Iterator[sp.Expr]:
    layer = [law.clause[0].gap]
    orders = [calls.order(call) for call in calls.within(layer)]
    # With no function left, derivatives compare coefficients.
    count = highest - min(orders) + (len(orders) > 1 and highest > 0) if orders else 4
    variables = [x for x in law.variables if not x.is_integer]
    for _ in range(min(count, 4 if len(variables) == 1 else 2)):
        layer = list(dict.fromkeys(calls.derivative(each, x) for each in layer for x in variables))
        yield from (each for each in layer if not each.has(sp.Derivative, sp.DiracDelta))


def _instances(theory: Theory, law: Law) -> Iterator[Point]:
    calls = theory.calls
    everything = sides([*theory.clauses, *theory.goal])
    free = set().union(*(side.free_symbols for side in everything))
    values = {x: [x] for x in law.variables}
    for pattern in calls.within(sides([law.clause])):
        for call in calls.within(sides([*theory.goal, *theory.facts]), calls.origin(pattern)[0]):
            for slot, target in zip(pattern.args, call.args, strict=False):
                for x in (x for x in law.variables if slot.free_symbols & {*law.variables} == {x}):
                    if (slope := slot.diff(x)).is_Rational and slope != 0 and target.free_symbols <= free:
                        values[x].append(sp.expand_mul((target - slot.subs(x, 0)) / slope))
    reached = [
        [value for value in dict.fromkeys(values[x]) if theory.covers(x, value)] for x in law.variables
    ]
    return (dict(zip(law.variables, way, strict=True)) for way in islice(product(*reached), _MAX_INSTANCES))


def _counterexample(theory: Theory) -> Finding | None:
    """Solving a law divides, and so misses the points where a factor vanishes; polynomials find those."""
    tried = set()
    for solve, degree in product((True, False), (1, 2, 3, None)):
        model = _modelled(theory, degree, solve)
        if model is not None and (key := tuple(model.formulas.values())) not in tried:
            tried.add(key)
            if broken := _broken_in(model, theory):
                return broken
    return None


def _modelled(theory: Theory, degree: int | None, solve: bool) -> Theory | None:
    """Every function replaced: by a solution of its law if asked, else by a polynomial or an exponential."""
    for _ in range(_MAX_FUNCTIONS):
        if solve:
            theory = _with_solutions(_with_formulas(theory, anywhere=True), anywhere=True)
        found = theory.calls.within([*sides([*theory.clauses, *theory.goal]), *theory.formulas.values()])
        if not found:
            return theory
        # A function that is never differentiated is the input of the laws, and the others follow from it.
        function, orders = min(
            map(theory.calls.origin, found),
            key=lambda origin: max(map(theory.calls.order, theory.calls.within(found, origin[0]))),
        )
        variables = tuple(sp.Dummy("xyzuvw"[place % 6], real=True) for place in range(len(orders)))
        growth = [sp.Dummy("b", positive=True) ** sp.Add(*variables)]
        terms = sp.ordered(sp.itermonomials(variables, degree)) if degree else growth
        body = sp.Add(*(sp.Dummy("c", real=True) * term for term in terms))
        theory = theory.defining(function, sp.Lambda(variables, body))
    return None


def _broken_in(model: Theory, theory: Theory) -> Finding | None:
    premises = [*model.facts, *((need,) for need in _needs_of_formulas(model, theory))]
    for law in model.laws:
        premises.append(law.clause)
        if law.equation is not None and not is_zero(law.equation):
            premises += [(Literal("==", each),) for each in coefficients(law.equation, law.variables)]
    variables = {x for law in model.laws for x in law.variables}
    ranges = [
        c for c in model.facts if all(e.ordered for e in c) and any(s.has(*variables) for s in sides([c]))
    ]
    # Every constant of a formula needs a value, even one that the clauses have lost.
    constants = set().union(*(formula.free_symbols for formula in model.formulas.values()))
    premises += [(Literal("==", x, x),) for x in constants]

    def obeys_laws(point: Point) -> bool:
        fixed = {x: value for x, value in point.items() if x not in variables}
        given = [tuple(each.at(fixed) for each in clause) for clause in ranges]
        goals = [tuple(each.at(fixed) for each in law.clause) for law in model.laws if law.equation is None]
        goals += [(each,) for each in _own_assumptions(model, fixed)]
        return not goals or decide(Problem(given, goals), thorough=False).holds

    finding = decide(Problem(premises, model.goal, obeys_laws))
    if finding.status is not Status.REFUTED:
        return None
    formulas = {f: _fixed(formula, finding.point) for f, formula in model.formulas.items()}
    return replace(finding, point={**finding.point, **formulas})


def _needs_of_formulas(model: Theory, theory: Theory) -> list[Literal]:
    """What gives each formula a value where it was called, before any cancelling."""
    values = [formula.expr for formula in model.formulas.values()]
    bound = {x for formula in model.formulas.values() for x in formula.variables}
    needs = [
        need for need in definedness(Literal("==", value) for value in values) if not need.gap.has(*bound)
    ]
    statements = sides([*theory.clauses, *theory.goal])
    free = set().union(*(side.free_symbols for side in statements))
    for call in (each for each in theory.calls.within(statements) if each.free_symbols <= free):
        for function, formula in model.formulas.items():
            call = theory.calls.defined(call, function, formula)
        needs += (
            definedness([Literal("==", call)]) if not call.has(sp.zoo, sp.nan) else [Literal("!=", sp.S.Zero)]
        )
    return needs


def _own_assumptions(model: Theory, point: Point) -> Iterator[Literal]:
    """What a function declared positive, say, demands of its formula."""
    for function, formula in model.formulas.items():
        value = _fixed(formula, point).expr
        yield from assumed(function(*formula.variables), value)
        if function(*formula.variables).is_real and value.has(sp.I):
            yield Literal("==", sp.im(value))


def _fixed(formula: sp.Lambda, point: Point) -> sp.Lambda:
    constants = {x: value for x, value in point.items() if x in formula.free_symbols}
    return sp.Lambda(formula.variables, substitute(formula.expr, constants))
