"""The value in a model of each operator that binds a variable, and of means and covariances."""

from typing import TYPE_CHECKING

from flint import acb, acb_mat, fmpq

from derive.checker.models import algebra, analysis, sampling
from derive.checker.values import Undefined, Unsupported, Value, ball
from derive.terms import NONE, Term, node, product

if TYPE_CHECKING:
    from derive.checker.models.model import Model

OUTCOME = ("outcome of chance",)
_OUTCOMES = 3
_ORDER = 7  # a prime; the plane over its field holds that many pairwise independent variables
_NODES = 2
_LONGEST_SUM = 5000
_INFINITY, _HUGE = Term("const", "inf"), Term("num", "1" + "0" * 100)


def end(model: "Model", term: Term) -> analysis.Bound:
    if term.kind in ("num", "sym"):
        return model.value(term)
    if term == _INFINITY:
        return float("inf")
    if term.kind in ("neg", "add", "mul", "div") and _INFINITY in term.walk():
        far = ball(_number(model.value(term.rewrite({_INFINITY: _HUGE}.get)))).real
        if not abs(far) > 1e50 or sum(part == _INFINITY for part in term.walk()) > 1:
            raise Unsupported("infinity has no value to compare")
        return float("inf") if far > 0 else -float("inf")
    return model.value(term)


def _number(value: Value) -> Value:
    if algebra.is_matrix(value):
        raise Unsupported("a matrix stands where a number is expected")
    return value


def _total(values: list[Value]) -> Value:
    total: Value = fmpq(0)
    for value in values:
        total = algebra.add(total, value)
    return total


def derivative(model: "Model", term: Term) -> Value:
    body, variable, order = term.args
    model.estimated = True
    count = algebra.whole(model.value(order))
    if variable.kind == "pow":  # with respect to a square, say
        function, exponent = model.function(body, variable.args[0]), model.value(variable.args[1])
        point = _number(model.value(variable))
        return analysis.derivative(lambda x: function(algebra.power(x, 1 / exponent)), point, count)
    function, point = model.function(body, variable), model.value(variable)
    if not algebra.is_matrix(point):
        return analysis.derivative(function, point, count)
    rows, columns = algebra.shape(point)
    if count != 1:
        raise Unsupported("a higher derivative with respect to a matrix has no numerical rule")

    def partial(cell: int) -> Value:
        unit = acb_mat(rows, columns, [int(k == cell) for k in range(rows * columns)])
        return _number(analysis.derivative(lambda t: function(point + unit * t), fmpq(0), 1))

    return acb_mat(rows, columns, [partial(cell) for cell in range(rows * columns)])


def integral(model: "Model", term: Term) -> Value:
    body, variable, low, high = term.args
    function = model.function(body, variable)
    if term.text == "antiderivative":
        # Right to first order about the sampled point, which is all that a comparison of slopes needs.
        start, point = model.unbound(variable), _number(model.value(variable))
        return algebra.multiply([point - start, function((point + start) / 2)])
    ends = [] if low == NONE else [end(model, low), end(model, high)]
    if not model.setting.formal:
        if not ends:
            raise Unsupported("an integral has no limits")
        model.estimated = True
        return analysis.integral(function, _number(ends[0]), _number(ends[1]), model.digits)
    finite = [_number(value) for value in ends if not isinstance(value, float)]
    region = (term.text, *(value if isinstance(value, float) else 0 for value in ends))
    values = []
    for k in range(_NODES):
        key = (region, variable.text if not ends else "", k)
        share = sampling.fraction(key, model.seed)
        if variable.text in model.setting.shapes:
            point = model.draw(variable, key)
        elif len(finite) == 2:
            point = ball(finite[0] + (finite[1] - finite[0]) * share)
        else:
            point = ball(_total(finite) + (-2 * share if region[1:] == (-float("inf"), 0) else 2 * share))
        weight = sampling.unknown_function(key, finite, model.seed)
        weight *= finite[1] - finite[0] if len(finite) == 2 else 1
        values.append(algebra.multiply([weight, function(point)]))
    return _total(values)


def repeated(model: "Model", term: Term) -> Value:
    """A sum or a product."""
    body, variable, low, high = term.args
    if low.kind == "none":
        first = 2 + sampling.noise(term.text, model.seed) % 7 if term.text else 1
        last = first + 2
    else:
        ends = end(model, low), end(model, high)
        if isinstance(ends[0], float) and not model.setting.formal:
            raise Unsupported("a series in both directions has no numerical rule")
        first = -1 if isinstance(ends[0], float) else algebra.whole(ends[0])
        if isinstance(ends[1], float) and not model.setting.formal:
            if term.kind == "prod":
                raise Unsupported("an infinite product has no numerical rule")
            model.estimated = True
            return analysis.series(model.function(body, variable), first, model.digits)
        last = max(first, 0) + 3 + (first == 0) if isinstance(ends[1], float) else algebra.whole(ends[1])
    if last < first - 1:
        raise Undefined("the limits are out of order")
    if last - first > _LONGEST_SUM:
        raise Unsupported("the sum is too long to add up")
    values = model.over(body, model.key(variable), range(first, last + 1))
    return _total(values) if term.kind == "sum" else algebra.multiply(values)


def limit(model: "Model", term: Term) -> Value:
    body, variable, point = term.args
    function, target = model.function(body, variable), _number(end(model, point))
    if model.setting.formal or model.setting.formal_limits:
        offset = sampling.fraction(term.text, model.seed)
        return function(fmpq(5 if target > 0 else -5) if isinstance(target, float) else ball(target + offset))
    model.estimated = True
    return analysis.limit(function, target, term.text)


def evaluated(model: "Model", term: Term) -> Value:
    body, variable, low, high = term.args
    function = model.function(body, variable)

    def at(point: Term) -> Value:
        value = end(model, point)
        if not isinstance(value, float):
            return function(value)
        model.estimated = True
        return analysis.limit(function, value, "")

    return at(high) if low == NONE else algebra.add(at(high), -at(low))


def outcome(model: "Model", variable: object) -> int | None:
    """Which of its values a random variable takes at the point of chance in hand."""
    point: int | None = model.bound(OUTCOME)
    if point is None or not model.setting.independent:
        return point
    slope = model.slopes.setdefault(variable, len(model.slopes))
    return (point // _ORDER + slope * point) % _ORDER


def moment(model: "Model", term: Term) -> Value:
    """A mean or a covariance. The last argument names the distribution or the condition."""
    *operands, given = term.args
    # In the integral of (x - E[x])^2 p(x), the x under the mean is not the variable of integration.
    random = [
        operand for operand in operands if operand.kind == "sym" and operand.stem in model.setting.random
    ]
    if taken := [key for key in map(model.key, random) if model.bound(key) is not None]:
        return model.under(dict.fromkeys(taken), lambda: moment(model, term))
    if term.text == "mean" and (linear := _by_linearity(model, operands[0], given)) is not None:
        return linear
    context = model.bound(OUTCOME) if given.text.startswith("|") else None
    count = _ORDER**2 if model.setting.independent else _OUTCOMES
    weights = [
        sampling.fraction((given.text, context, k * (count == _OUTCOMES)), model.seed) for k in range(count)
    ]
    weights = [weight / sum(weights) for weight in weights]

    def outcomes(operand: Term) -> list[Value]:
        return [model.at(operand, OUTCOME, k) for k in range(count)]

    def mean(values: list[Value]) -> Value:
        return _total([algebra.multiply([acb(w), value]) for w, value in zip(weights, values, strict=True)])

    if term.text == "mean":
        return mean(outcomes(operands[0]))

    def centred(values: list[Value]) -> list[Value]:
        centre = mean(values)
        return [algebra.add(value, -centre) for value in values]

    first, second = (centred(outcomes(operand)) for operand in operands)
    return mean(
        [algebra.multiply([x, algebra.call("transpose", [y])]) for x, y in zip(first, second, strict=True)]
    )


def _by_linearity(model: "Model", operand: Term, given: Term) -> Value | None:
    """Take sums and constants out of a mean, so that a stated mean of what is left applies."""

    def is_random(term: Term) -> bool:
        return any(part.kind == "sym" and part.stem in model.setting.random for part in term.walk())

    def mean(term: Term) -> Term:
        return node("call", term, given, text="mean")

    if not any(definition.pattern.text == "mean" for definition in model.setting.definitions):
        return None
    if operand.kind in ("add", "neg"):
        return model.value(operand.with_args(map(mean, operand.args)))
    if operand.kind == "div" and not is_random(operand.args[1]):
        return model.value(node("div", mean(operand.args[0]), operand.args[1]))
    if operand.kind == "sum":
        return model.value(operand.with_args([mean(operand.args[0]), *operand.args[1:]]))
    if operand.kind == "mul":
        chance = [k for k, factor in enumerate(operand.args) if is_random(factor)]
        if chance and chance[-1] - chance[0] + 1 < len(operand.args):
            core = mean(product(list(operand.args[chance[0] : chance[-1] + 1])))
            return model.value(product([*operand.args[: chance[0]], core, *operand.args[chance[-1] + 1 :]]))
    return None
