"""Solving a linear system by Cramer's rule, with its determinants shown."""

from collections.abc import Sequence

import sympy as sp
from sympy.solvers.solveset import NonlinearError

from derive.checker.certificates import certified
from derive.checker.identity import verify
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, equation, inserted, nonzero, propose, sides


def cramer(
    lines: Sequence[sp.Basic], unknowns: Sequence[sp.Expr], domain: Domain
) -> tuple[list[Move], list[Move]]:
    """The determinants (the system's, then one for each unknown) and the solutions."""
    if len(lines) != len(unknowns) or not lines:
        raise DeriveError(f"{len(lines)} equations for {len(unknowns)} unknowns: give as many of each")
    residuals = [sp.Add(lhs, -rhs) for lhs, rhs in (sides(line, "solve the system") for line in lines)]
    try:
        matrix, right = sp.linear_eq_to_matrix(residuals, list(unknowns))
    except (NonlinearError, ValueError) as error:
        raise DeriveError(
            f"the system is not linear in {list(unknowns)}; solve() one equation at a time"
        ) from error
    matrices = [
        matrix,
        *(matrix[:, :i].row_join(right).row_join(matrix[:, i + 1 :]) for i in range(len(unknowns))),
    ]
    values, roots = propose("expand the determinants", _determinants_and_roots, matrices)
    if values[0] == 0:
        raise DeriveError("the system's determinant is zero: its equations repeat or contradict one another")

    solution = dict(zip(unknowns, roots, strict=True))
    put_back = [verify(inserted(residual, solution), 0, domain=domain) for residual in residuals]
    check = certified("put back into every equation", put_back, nonzero(values[:1]))
    determinants = [sp.Determinant(sp.ImmutableMatrix(entries)) for entries in matrices]
    shown = [
        Move(equation(determinant, value), "determinant", verify(determinant, value, domain=domain))
        for determinant, value in zip(determinants, values, strict=True)
    ]
    return shown, [
        Move(equation(unknown, root), "Cramer's rule", check) for unknown, root in solution.items()
    ]


def _determinants_and_roots(matrices: list[sp.Matrix]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    values = [sp.factor(matrix.det(method="berkowitz")) for matrix in matrices]
    return values, [value / values[0] for value in values[1:]]
