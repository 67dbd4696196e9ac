"""Solving a linear system by Cramer's rule, with its determinants shown."""

from collections.abc import Sequence
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.solvers.solveset import NonlinearError

from derive.checker.certificates import certified
from derive.checker.identity import screen, verify
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, equation, holds, nonzero, propose, sides

MOST_UNKNOWNS = 16
_TIDY_OPERATIONS = 60  # a longer determinant grows when it is multiplied out, so it is left in minors


def cramer(
    lines: Sequence[sp.Basic], unknowns: Sequence[sp.Expr], domain: Domain
) -> tuple[list[Move], list[Move]]:
    """The determinants (the system's, then one for each unknown) and the solutions.

    They are found and checked with a letter for each long coefficient: what holds for any coefficients holds
    for these, and the check stays a small polynomial identity.
    """
    if len(lines) != len(unknowns) or not lines:
        raise DeriveError(f"{len(lines)} equations for {len(unknowns)} unknowns: give as many of each")
    if len(lines) > MOST_UNKNOWNS:
        raise DeriveError(f"determinants are shown for up to {MOST_UNKNOWNS} unknowns; split the system")
    residuals = [sp.Add(lhs, -rhs) for lhs, rhs in (sides(line, "solve the system") for line in lines)]
    system = propose("collect the coefficients", _augmented, residuals, list(unknowns))
    rows = system * sp.Matrix([*unknowns, -1])
    collected = [verify(old, new, domain=domain) for old, new in zip(residuals, rows, strict=True)]

    letters = {entry: sp.Dummy() for entry in system if not entry.is_Atom}
    meanings = {letter: entry for entry, letter in letters.items()}
    short = system.applyfunc(lambda entry: letters.get(entry, entry))
    minors = propose("expand the determinants", _determinants, short)
    literal = [minor.xreplace(meanings) for minor in minors]
    values = propose("factor the determinants", _tidied, literal)
    if values[0] == 0 or holds(screen(values[0], 0, domain=domain)):
        raise DeriveError("the system's determinant is zero: its equations repeat or contradict one another")

    shown = []
    for matrix, pattern, minor, old, new in zip(
        _matrices(system), _matrices(short), minors, literal, values, strict=True
    ):
        checks = [verify(sp.Determinant(pattern), minor), verify(old, new, domain=domain)]
        line = equation(sp.Determinant(matrix), new)
        shown.append(Move(line, "determinant", certified("the checker's own determinant agrees", checks)))
    check = certified("each row is its equation", collected, nonzero(values[:1]))
    return shown, [
        Move(equation(unknown, value / values[0]), "Cramer's rule", check)
        for unknown, value in zip(unknowns, values[1:], strict=True)
    ]


def _augmented(residuals: list[sp.Expr], unknowns: list[sp.Expr]) -> sp.ImmutableMatrix:
    if len(set(unknowns)) < len(unknowns) or not all(
        isinstance(unknown, sp.Symbol | sp.Indexed | sp.Derivative | AppliedUndef) for unknown in unknowns
    ):
        raise DeriveError(f"the unknowns must be different symbols or function values, not {unknowns}")
    try:
        matrix, right = sp.linear_eq_to_matrix(residuals, unknowns)
    except (NonlinearError, ValueError) as error:
        raise DeriveError(
            f"the system is not linear in {unknowns}; solve() one equation at a time"
        ) from error
    return sp.ImmutableMatrix(matrix.row_join(right))


def _matrices(system: sp.ImmutableMatrix) -> list[sp.ImmutableMatrix]:
    """The coefficients, and then the same with the right side in each column in turn."""
    size = system.rows
    columns = [[size if j == swapped else j for j in range(size)] for swapped in (None, *range(size))]
    return [system[:, chosen] for chosen in columns]


def _determinants(system: sp.ImmutableMatrix) -> list[sp.Expr]:
    return [_determinant(matrix) for matrix in _matrices(system)]


def _determinant(matrix: sp.ImmutableMatrix) -> sp.Expr:
    """By minors, along whichever row or column has the most zeros."""
    if all(entry.is_Rational for entry in matrix):
        return matrix.det()
    entries = matrix.tolist()

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> sp.Expr:
        if not rows:
            return sp.S.One
        filled = [(i, j) for i, r in enumerate(rows) for j, c in enumerate(columns) if entries[r][c] != 0]
        lines = ([at for at in filled if at[axis] == k] for axis in (0, 1) for k in range(len(rows)))
        return sp.Add(
            *(
                (-1) ** (i + j)
                * entries[rows[i]][columns[j]]
                * minor(rows[:i] + rows[i + 1 :], columns[:j] + columns[j + 1 :])
                for i, j in min(lines, key=len)
            )
        )

    return minor(tuple(range(matrix.rows)), tuple(range(matrix.rows)))


def _tidied(values: list[sp.Expr]) -> list[sp.Expr]:
    """The shorter of each value and its factored form."""
    return [
        min(sp.factor(value), value, key=sp.count_ops) if sp.count_ops(value) <= _TIDY_OPERATIONS else value
        for value in values
    ]
