"""The value in a model of each kind of term, from the values of its parts."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import acb, arb, fmpq

from derive.checker.models import algebra, fields, operators, sampling
from derive.checker.values import Undefined, Unsupported, Value, ball, is_integer, with_error
from derive.terms import NONE, Term

if TYPE_CHECKING:
    from derive.checker.models.model import Model

_CONSTANTS: dict[str, Callable[[], Value]] = {
    "pi": acb.pi,
    "e": lambda: acb(arb.const_e()),
    "i": lambda: acb(0, 1),
    "degree": lambda: acb.pi() / 180,
    "percent": lambda: fmpq(1, 100),
}


def _add(model: "Model", term: Term) -> Value:
    total = model.value(term.args[0])
    for operand in term.args[1:]:
        total = algebra.add(total, model.value(operand))
    return total


def _is_negative_integer(value: Value) -> bool:
    return is_integer(value) and bool(value < 0)


def _divide(model: "Model", term: Term) -> Value:
    if term.args[1].text == "factorial" and _is_negative_integer(model.value(term.args[1].args[0])):
        return fmpq(0)  # the reciprocal of a pole
    above, below = map(model.value, term.args)
    if algebra.is_matrix(below):
        raise Unsupported("a matrix divides")
    return above / ball(below) if algebra.is_matrix(above) else above / below


def _power(model: "Model", term: Term) -> Value:
    base, exponent = term.args
    if base.kind == "const" and base.text == "e":
        return algebra.call("exp", [model.value(exponent)])
    return model.checked(algebra.power(model.value(base), model.value(exponent)))


def _call(model: "Model", term: Term) -> Value:
    if term.text in ("mean", "cov"):
        return operators.moment(model, term)
    return model.checked(algebra.call(term.text, [model.value(argument) for argument in term.args]))


def _constant(model: "Model", term: Term) -> Value:
    if term.text not in _CONSTANTS:
        raise Unsupported("infinity has no value to compare")
    return _CONSTANTS[term.text]()


def _apply(model: "Model", term: Term) -> Value:
    head, *arguments = term.args
    values = [model.value(argument) for argument in arguments if argument.kind != "mark"]
    marks = tuple((k, argument.text) for k, argument in enumerate(arguments) if argument.kind == "mark")
    key = model.key(head)
    chance = operators.outcome(model, key) if head.stem in model.setting.random else None
    return sampling.unknown_function((key, marks, len(values), chance), values, model.seed)


def _opaque(model: "Model", term: Term) -> Value:
    return sampling.unknown_function(term.text, [model.value(symbol) for symbol in term.args], model.seed)


def _indexed(model: "Model", term: Term) -> Value:
    return algebra.entry(model.value(term.args[0]), [algebra.whole(model.value(k)) for k in term.args[1:]])


def _cases(model: "Model", term: Term) -> Value:
    for value, condition in zip(term.args[::2], term.args[1::2], strict=True):
        if condition == NONE or model.holds(condition):
            return model.value(value)
    raise Undefined("no case applies")


def _rounded(model: "Model", term: Term) -> Value:
    """A printed number, as the range of values that it may stand for."""
    middle, radius = map(model.value, term.args)
    return with_error(middle, ball(radius).real)


RULES: dict[str, Callable[["Model", Term], Value]] = {
    "add": _add,
    "mul": lambda model, term: algebra.multiply([model.value(factor) for factor in term.args]),
    "neg": lambda model, term: -model.value(term.args[0]),
    "pm": lambda model, term: model.value(term.args[0]) * (-1) ** (model.seed + (term.text == "-")),
    "div": _divide,
    "pow": _power,
    "call": _call,
    "const": _constant,
    "apply": _apply,
    "opaque": _opaque,
    "cases": _cases,
    "about": _rounded,
    "matrix": lambda model, term: algebra.blocks([list(map(model.value, row.args)) for row in term.args]),
    "entry": _indexed,
    "nabla": fields.nabla,
    "diff": operators.derivative,
    "int": operators.integral,
    "sum": operators.repeated,
    "prod": operators.repeated,
    "lim": operators.limit,
    "at": operators.evaluated,
}
