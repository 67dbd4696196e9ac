"""Vector calculus in a model, in the Cartesian coordinates x, y and z."""

from typing import TYPE_CHECKING

from flint import acb_mat, fmpq

from derive.checker.models import algebra, analysis
from derive.checker.values import Unsupported, Value
from derive.terms import Term

if TYPE_CHECKING:
    from derive.checker.models.model import Model

AXES = tuple(Term("sym", name) for name in "xyz")


def nabla(model: "Model", term: Term) -> Value:
    model.estimated = True
    point = [model.value(axis) for axis in AXES]
    if any(map(algebra.is_matrix, point)):
        raise Unsupported("x, y and z are not the coordinates here")
    order = 2 if term.text == "laplacian" else 1
    slopes = [
        analysis.derivative(model.function(term.args[0], axis), place, order)
        for axis, place in zip(AXES, point, strict=True)
    ]
    if term.text in ("laplacian", "along"):
        weights = _components(model.value(term.args[1])) if term.text == "along" else [fmpq(1)] * 3
        first, second, third = (
            algebra.multiply([w, slope]) for w, slope in zip(weights, slopes, strict=True)
        )
        return first + second + third
    if term.text == "grad":
        if algebra.is_matrix(slopes[0]):
            raise Unsupported("the gradient of a vector has no rule")
        return acb_mat(3, 1, slopes)
    jacobian = [_components(slope) for slope in slopes]
    if term.text == "div":
        return jacobian[0][0] + jacobian[1][1] + jacobian[2][2]
    return acb_mat(3, 1, [jacobian[k - 2][k - 1] - jacobian[k - 1][k - 2] for k in range(3)])


def _components(vector: Value) -> list[Value]:
    if algebra.shape(vector) != (3, 1):
        raise Unsupported("this needs a vector in space")
    return algebra.entries(vector)
