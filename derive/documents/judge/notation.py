"""Gives a meaning to what the reader leaves as written: means, variances, primes, units, e and i."""

from collections.abc import Sequence

from derive.documents.judge.chain_rule import with_chain_rule
from derive.documents.judge.units import has_quantity, mark_units
from derive.reader.syntax import customary_constants, with_constants
from derive.terms import BINDERS, NONE, ONE, Term, node, product

PI_AS_SYMBOL = "pi as a symbol"

_MEAN_OF_POWER = "power of a mean"
_MEANS = {"E", "Ebb", "Ebold"}
_VARIANCES = {"Var", "var", "Vbb", "Cov", "cov"}
_TRIGONOMETRIC = {"sin", "cos", "tan", "cot"}
_DEGREE = Term("const", "degree")


def interpret(
    terms: Sequence[Term], flipped: frozenset[str], statistical: bool
) -> tuple[list[Term], tuple[str, ...]]:
    """The members of one chain as they are meant, and the ambiguities that were settled on the way."""
    parts = [part for term in terms for part in term.walk()]
    indices = {part.args[1].text for part in parts if part.kind in BINDERS}
    has_gamma = any(part.kind == "call" and part.text == "gamma" for part in parts)
    letters = sorted({part.text for part in parts if part.kind == "sym"} & {"e", "i", "j"} - indices)
    choices = [f"constant {letter}" for letter in letters]
    alone = {part.text for term in terms[1:] for part in term.walk() if part.kind == "sym"} == {"i"}
    subscripted = any(part.kind == "sym" and part.args and part.mentions("i") for part in parts)
    products = ({factor.text for factor in part.args} for part in parts if part.kind == "mul")
    imaginary = (
        (alone or any({"i", "sin"} <= factors for factors in products))
        and "i" in letters
        and all(term.text != "i" for term in terms)
        and not indices
        and not subscripted
    )
    constants = (customary_constants(terms) | ({"i"} if imaginary else set())) ^ {
        c[-1] for c in choices if c in flipped
    }
    numeric = any(part.kind == "num" and len(part.text) > 1 for part in parts)
    if numeric and any(
        part.kind == "call" and part.text.removeprefix("a") in _TRIGONOMETRIC for part in parts
    ):
        choices.append("degrees")
    if PI_AS_SYMBOL in flipped and any(part.text == "pi" for part in parts):
        choices.append(PI_AS_SYMBOL)
    if any(_mean_of_power(part, statistical) for part in parts):
        choices.append(_MEAN_OF_POWER)
    measured = any(map(has_quantity, terms))

    def change(part: Term) -> Term | None:
        if part.kind == "sym" and part.text in ("0bold", "0vec"):
            return Term("num", "0", (), part.start, part.end)
        if part.kind == "const" and part.text == "pi" and PI_AS_SYMBOL in flipped:
            return Term("sym", "pi", (), part.start, part.end)
        if part.kind == "prime":
            return _derivative(part.with_args([part.args[0].rewrite(change)]))
        if part.kind == "apply" and (moment := _moment(part, statistical)):
            return moment.with_args(argument.rewrite(change) for argument in moment.args)
        if _MEAN_OF_POWER not in flipped and (mean := _mean_of_power(part, statistical)):
            return mean.rewrite(change)
        if part.kind == "mul" and (mean := _unbracketed_mean(part)):
            return mean.rewrite(change)
        if part.kind == "apply" and has_gamma and part.args[0].text == "psi" and len(part.args) == 2:
            return Term("call", "digamma", [part.args[1].rewrite(change)], part.start, part.end)
        if part.kind == "call" and "degrees" in flipped and not part.has("const"):
            return _in_degrees(part)
        return None

    meant = [with_constants(mark_units(term, measured), constants).rewrite(change) for term in terms]
    return with_chain_rule(meant), tuple(choices)


def _moment(term: Term, statistical: bool) -> Term | None:
    head, *arguments = term.args
    bar = next((k for k, argument in enumerate(arguments) if argument.kind == "mark"), len(arguments))
    operands, condition = arguments[:bar], arguments[bar:]
    if condition and condition[0].text != "|":
        return None
    given = Term("mark", "".join(map(repr, condition)) + head.text.partition("_")[2])
    if head.stem in _MEANS and len(operands) == 1 and (statistical or head.stem == "Ebb"):
        return Term("call", "mean", (*operands, given), term.start, term.end)
    if head.stem in _VARIANCES and 0 < len(operands) <= 2:
        return Term("call", "cov", (operands[0], operands[-1], given), term.start, term.end)
    return None


def _mean_of_power(term: Term, statistical: bool) -> Term | None:
    """In E(X - m)^2 the brackets belong to the difference. In E(X)^2 they belong to the E."""
    base = term.args[0] if term.kind == "pow" else NONE
    if base.kind != "apply" or len(base.args) != 2 or base.args[0].stem not in _MEANS:
        return None
    head, operand = base.args
    if operand.kind != "add" or operand.args[-1].kind != "neg" or not _moment(base, statistical):
        return None
    return Term("apply", "", (head, node("pow", operand, term.args[1])), term.start, term.end)


def _unbracketed_mean(term: Term) -> Term | None:
    """A blackboard E reaches to the next one, or to the end of its product."""
    signs = [k for k, factor in enumerate(term.args) if factor.kind == "sym" and factor.stem == "Ebb"]
    if not signs or signs[-1] == len(term.args) - 1:
        return None
    head, operand = term.args[signs[-1]], product(list(term.args[signs[-1] + 1 :]))
    mean = Term("apply", "", (head, operand), head.start, term.end)
    before = term.args[: signs[-1]]
    if not before or before[-1].stem == "Ebb":
        return product([*before, mean])
    return node("mul", product(list(before)), mean)


def _derivative(term: Term) -> Term:
    """f'(x) is a function of its own, which the context ties to f."""
    (operand,) = term.args
    if operand.kind == "apply":
        head, primes = operand.args[0], "'" * int(term.text)
        name = head.stem + primes + head.text[len(head.stem) :]
        return Term("apply", "", (Term("sym", name, head.args), *operand.args[1:]), term.start, term.end)
    symbols = list(dict.fromkeys(part for part in operand.walk() if part.kind == "sym"))
    variables = [symbol for symbol in symbols if symbol.text in ("x", "t")] if len(symbols) > 1 else symbols
    if len(variables) != 1 or len(variables[0].text) > 5:
        return Term("apply", "", (Term("sym", "'"), operand), term.start, term.end)
    return Term("diff", "", (operand, variables[0], ONE), term.start, term.end)


def _in_degrees(call: Term) -> Term | None:
    if call.text in _TRIGONOMETRIC:
        return call.with_args([node("mul", call.args[0], _DEGREE)])
    return node("div", call, _DEGREE) if call.text.removeprefix("a") in _TRIGONOMETRIC else None


def slope_variables(sides: Sequence[Term], chain: Sequence[Term]) -> list[Term]:
    """The variables in which a link may be one between antiderivatives.

    An integral without limits may also be one over everything, and then its variable occurs nowhere else.
    """
    own = [part for side in sides for part in side.walk() if _is_indefinite(part)]
    every = [part for term in chain for part in term.walk() if _is_indefinite(part)]
    variables = list(dict.fromkeys(part.args[1] for part in own or every))
    if not own:
        constant = all(side.kind == "add" and side.args[-1].stem in ("C", "c", "K") for side in sides)
        variables = variables or [Term("sym", "x")] * constant
        return [variable for variable in variables if all(side.mentions(variable.text) for side in sides)][:1]
    outside = any(term.mentions(part.args[1].text) for part in every for term in chain)
    linear = sum(map(_count_linear, sides)) == len(own)
    return variables if outside and linear and len(variables) < 3 else []


def _count_linear(term: Term) -> int:
    """How many indefinite integrals are terms of it. Elsewhere their constants do not drop out."""
    if term.kind in ("add", "neg", "mul", "div"):
        return sum(map(_count_linear, term.args[:1] if term.kind == "div" else term.args))
    return _is_indefinite(term)


def _is_indefinite(term: Term) -> bool:
    return term.kind == "int" and term.args[2] == NONE and not term.text


def slope(term: Term, variable: Term) -> Term:
    """Indefinite integrals agree up to a constant, so it is their slopes that are compared."""

    def change(part: Term) -> Term | None:
        return (
            Term("int", "antiderivative", part.args, part.start, part.end) if _is_indefinite(part) else None
        )

    return Term("diff", "slope", (term.rewrite(change), variable, ONE), term.start, term.end)
