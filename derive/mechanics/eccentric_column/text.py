"""The column, in the order of the text."""

from derive.mechanics.eccentric_column import cubic, elastica, special_cases
from derive.mechanics.eccentric_column.notation import describe_symbols
from derive.steps.derivation import Derivation


def column() -> Derivation:
    """The deflection of a column, clamped at its foot, under an eccentric load at its free end.

    "exact" (a `Root`) and "cubic" give delta/l in m = P/P_k and Theta = e/l. "cubic" has a value for
    m > 1/4. "exact" has one until the free end turns right over, which it does not for m <= 2, Theta <= 0.3.
    """
    d = Derivation("Deflection of an eccentric column near its critical load")
    describe_symbols(d)
    elastica.bending(d)
    elastica.first_integral(d)
    elastica.elliptic_integral(d)
    elastica.exact_deflection(d)
    cubic.small_term(d)
    cubic.elementary_integral(d)
    cubic.cubic_equation(d)
    cubic.closed_forms(d)
    special_cases.centric(d)
    special_cases.largest_deflection(d)
    special_cases.critical(d)
    special_cases.small_eccentricity(d)
    return d
