"""Derivatives through a variable that itself varies. In a model the variables are independent."""

from collections.abc import Sequence

from derive.terms import ONE, Term, node

Through = dict[Term, list[Term]]  # for each variable t, the variables that depend on it


def with_chain_rule(terms: Sequence[Term]) -> list[Term]:
    """Where x is a variable and dx/dt is written too, each d/dt is spelt out as a sum over such x."""
    derivatives = [part for term in terms for part in term.walk() if part.kind == "diff"]
    through = _through(derivatives)
    totals = {part.args[:2] for part in derivatives if part.text == "total"}
    both = totals & {part.args[:2] for part in derivatives if part.text != "total"}
    tangled = any(inner in through for moving in through.values() for inner in moving) or any(
        part.args[2] != ONE or part.args[0].has("diff") for part in derivatives if part.args[1] in through
    )

    def change(part: Term) -> Term | None:
        if part.kind != "diff":
            return None
        operand, variable, _ = part.args
        if variable not in through:  # beside the partial one, a total derivative follows some motion
            return _unknown(part) if part.text == "total" and part.args[:2] in both else None
        if tangled:
            return _unknown(part)
        if operand in through[variable]:
            return _rate(operand, variable, part)
        if part.text != "total" and any(variable == other for _, other in totals):
            return None
        summands = [
            node("mul", node("diff", operand, x, ONE), _rate(x, variable, part)) for x in through[variable]
        ]
        if operand.mentions(variable.text) or part.args[:2] in both:
            summands.append(node("diff", operand, variable, ONE))
        return Term("add", "", summands, part.start, part.end)

    return [term.rewrite(change) for term in terms] if through or both else list(terms)


def _through(derivatives: list[Term]) -> Through:
    pairs = list(dict.fromkeys((part.args[0], part.args[1]) for part in derivatives))
    variables = {variable for _, variable in pairs}
    through: Through = {}
    for operand, variable in pairs:
        if operand in variables and operand != variable:
            through.setdefault(variable, []).append(operand)
    for operand, variable in pairs:  # a symbol that is nowhere said to depend on those varies by itself
        moving = through.get(variable, [])
        free = operand.kind == "sym" and operand not in variables
        if moving and free and not any((operand, x) in pairs for x in moving):
            moving.append(operand)
    return through


def _rate(operand: Term, variable: Term, at: Term) -> Term:
    return Term("sym", f"d{operand.text}/d{variable.text}", (), at.start, at.end)


def _unknown(derivative: Term) -> Term:
    return Term("opaque", repr(derivative), (), derivative.start, derivative.end)
