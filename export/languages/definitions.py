"""Prints one routine: chooses its names, and writes its statements and results."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import sympy as sp

from export.languages.expressions import ExpressionPrinter, constant
from export.languages.formulas import formula
from export.languages.function import Function, Quantity
from export.languages.language import Definition, Language, Level, Result
from export.languages.layout import indented
from export.languages.names import Scope, name_of
from export.program import Let, Loop, Node, Op, Routine, Update
from export.program.nodes import nodes_of

_NUMBERED = re.compile(r"(\w+)_\d+")
_NAMED_AFTER_ARGUMENT = {"sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "cbrt", "abs"}
_LONGEST_REMARK = 50


class RoutinePrinter:
    def __init__(
        self,
        routine: Routine,
        name: str,
        language: Language,
        helpers: Mapping[Routine, str],
        exact: Mapping[float, sp.Expr],
        taken: Sequence[str],
    ) -> None:
        self._routine, self._name, self._language = routine, name, language
        self._unexplained = dict(exact)
        self._scope = Scope([*language.taken, *taken, name], ignores_case=language.ignores_case)
        self._names: dict[str, str] = {}
        self._variables: dict[str, type] = {}
        self._counts: Counter[str] = Counter()
        self._print = ExpressionPrinter(language, self._names, helpers)

    def helper(self, doc: str) -> Definition:
        symbols = self._routine.symbols
        params = self._params([name_of(symbols[p]) if p in symbols else p for p in self._routine.params])
        body = self._body()
        (value,) = self._routine.results
        result = Result(self._scope.claim("res"), (), [self._print(value).code])
        body += self._remarks(value)
        return Definition(self._name, False, [doc], params, [result], False, body, self._variables, None)

    def public(self, function: Function) -> Definition:
        language = self._language
        params = self._params([each.name for each in function.inputs])
        wishes = [
            "value" if each.name.lower() == self._name.lower() else each.name for each in function.outputs
        ]
        names = self._scope.claim_all(wishes)
        body = [language.convert.format(param) for param in params] if language.convert else []
        body += self._body()
        body += self._remarks(*self._routine.results)
        shapes, shape = function.program.shapes, self._scope.claim("shape")
        values = iter(zip(self._routine.results, self._lacking_shape(), strict=True))
        results, needs_shape = [], False
        for name, size in zip(names, shapes, strict=True):
            entries = []
            for node, is_lacking in islice(values, math.prod(size)):
                entries.append(self._entry(node, shape if is_lacking else None, is_alone=not size))
                needs_shape |= is_lacking or bool(size)
            results.append(Result(name, size, entries))
        comment = _comment(function, params, names)
        return Definition(
            self._name,
            True,
            comment,
            params,
            results,
            function.is_several,
            body,
            self._variables,
            shape if needs_shape else None,
        )

    def _entry(self, node: Node, shape: str | None, is_alone: bool) -> str:
        text = self._print(node)
        is_spread_anyway = not is_alone and (node.op is Op.CONST or self._language.assignment_spreads)
        if shape and self._language.spread and not is_spread_anyway:
            return self._language.spread.format(text.at(Level.PRODUCT), shape=shape)
        may_be_array = is_alone and node.op in (Op.SELECT, Op.CALL, Op.FOREIGN, Op.VAR)
        return self._language.settle.format(text.code) if may_be_array else text.code

    def _lacking_shape(self) -> list[bool]:
        """For each result: does it miss an argument's shape, or is it the caller's own array?"""
        params = set(self._routine.params)
        return [
            sources != params or (node.op is Op.VAR and node.value in params)
            for node, sources in zip(self._routine.results, _sources(self._routine), strict=True)
        ]

    def _params(self, wishes: Sequence[str]) -> list[str]:
        names = self._scope.claim_all(wishes)
        self._names.update(zip(self._routine.params, names, strict=True))
        return names

    def _body(self) -> list[str]:
        used = {node.value for node in self._routine.nodes() if node.op is Op.VAR}
        idle = [self._names[param] for param in self._routine.params if param not in used]
        lines = [self._language.unused.format(name) for name in idle] if self._language.unused else []
        for statement in self._routine.body:
            lines += self._loop(statement) if isinstance(statement, Loop) else self._assignment(statement, "")
        return lines

    def _loop(self, loop: Loop) -> list[str]:
        counter, active = self._scope.claim("iteration"), self._scope.claim("active")
        self._variables[counter] = int
        body = [line for statement in loop.body for line in self._assignment(statement, active)]
        condition = self._print(loop.condition)
        return self._language.loop.format(
            counter=counter,
            active=active,
            limit=loop.limit,
            condition=condition.code if loop.condition.op is not Op.OR else f"({condition.code})",
            stop=self._print(~loop.condition).code,
            body="\n".join(indented(body, self._language.indent)),
        ).split("\n")

    def _assignment(self, statement: Let | Update, active: str) -> list[str]:
        language, value = self._language, self._print(statement.value).code
        kind = bool if statement.value.is_truth else float
        template = language.update
        if isinstance(statement, Let):
            name = self._names[statement.name] = self._scope.claim(self._wish(statement))
            self._variables[name] = kind
            template = (statement.mutable and language.state) or language.let
        line = template.format(
            name=self._names[statement.name], value=value, type=language.types.get(kind), active=active
        )
        return [*self._remarks(statement.value), line]

    def _wish(self, let: Let) -> str:
        """`sin_x` for `sin_1`, and a root's own letter."""
        numbered, value = _NUMBERED.fullmatch(let.name), let.value
        if numbered is None:
            return let.name
        if value.op is Op.CALL and (residual := _residual(value.value)) is not None:
            return name_of(residual.symbols[residual.params[0]])
        if value.args[0].op is Op.VAR and not _NUMBERED.fullmatch(
            argument := self._names[value.args[0].value]
        ):
            argument = argument.rstrip("_")
            if numbered[1] == "square":
                return f"{argument}_sq"
            if numbered[1] in _NAMED_AFTER_ARGUMENT:
                return f"{numbered[1]}_{argument}"
        self._counts[numbered[1]] += 1
        return f"{numbered[1]}_{self._counts[numbered[1]]}"

    def _remarks(self, *values: Node) -> list[str]:
        """What each rounded constant stands for, where it first occurs."""
        language, lines = self._language, []
        for node in nodes_of(values):
            exact = self._unexplained.pop(node.value, None) if node.op is Op.CONST else None
            if exact is None or not math.isfinite(number := abs(node.value)):
                continue
            is_plain = len(repr(number)) < 12 or repr(number) not in constant(number, language).code
            text = formula(-exact if node.value < 0 else exact)
            if not is_plain and number != math.pi and len(text) < _LONGEST_REMARK:
                lines.append(language.remark.format(language.comment.defused(f"{number!r} is {text}")))
        return lines


def _residual(routine: Routine) -> Routine | None:
    if not re.fullmatch(r"root\d+", routine.name):
        return None
    residual: Routine = next(node.value for node in routine.nodes() if node.op is Op.CALL)
    return residual


def _sources(routine: Routine) -> list[frozenset[str]]:
    """The parameters whose shapes reach each result, even if no loop runs."""
    known = {param: frozenset({param}) for param in routine.params}

    def of(node: Node) -> frozenset[str]:
        if node.op in (Op.VAR, Op.FLAG):
            return known[node.value]
        args: Sequence[Node] = node.args
        if node.op is Op.CALL:
            (reached,) = _sources(node.value)
            args = [arg for arg, param in zip(args, node.value.params, strict=True) if param in reached]
        return frozenset().union(*map(of, args))

    for statement in routine.body:
        if isinstance(statement, Let):
            known[statement.name] = of(statement.value)
    return list(map(of, routine.results))


def _comment(function: Function, params: Sequence[str], outputs: Sequence[str]) -> list[str]:
    lines = list(function.description)
    if arguments := list(_legend(function.inputs, params)):
        lines += ["", "Arguments:", *arguments]
    if function.is_several and (results := list(_legend(function.outputs, outputs))):
        lines += ["", "Results:", *results]
    elif function.outputs[0].meaning:
        lines += ["", f"Returns: {function.outputs[0].meaning}"]
    return [*lines, "", *function.notes] if function.notes else lines


def _legend(quantities: Sequence[Quantity], names: Sequence[str]) -> Iterator[str]:
    """A line for each that has a meaning, or another name in the formula."""
    width = max(map(len, names), default=0)
    for each, name in zip(quantities, names, strict=True):
        alias = f"the formula's {each.label}" if each.label not in ("", name) else ""
        if each.meaning or alias:
            yield f"  {name:{width}}  {'; '.join(filter(None, [each.meaning, alias]))}"
