"""The text's ropes: one layer of any wires, two layers of equal wires, and the 1+6 and 1+6+12 strands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Eq, Rational, cos, oo, pi, sin, tan

from derive.mechanics.wire_rope.general import P, System, equations, lay_radius, solved
from derive.mechanics.wire_rope.wires import Layer
from derive.steps.derivation import Derivation
from derive.steps.step import Step

LAY_ANGLE = pi / 10  # 18 degrees
STEEL = Rational(10, 3)  # Poisson's number, from tests
BENNDORF_STEEL = 3

mu_0, A, Delta = sp.symbols("mu_0 A Delta", real=True)


def ropes() -> Derivation:
    d = Derivation("Forces in the wires of a rope that narrow as they stretch")
    d.describe(mu_0, "strain per unit load, without narrowing", unit="1/N")
    d.describe(A, "what narrowing adds to the rope's stiffness", unit="N")
    d.describe(Delta, "determinant of the system")
    core, inner, outer = (_any_layer(d, f"_{j}", f"layer {j}" if j else "the core") for j in range(3))
    core = replace(core, count=sp.S.One, angle=sp.S.Zero)
    system = equations(d, [core, inner, outer])
    _name_rows(d, system, "")
    _cofactors(d, system)
    strand = _one_layer(d, system, core, inner, outer)
    _benndorf(d, system, strand, core, inner)
    _two_layers(d, system, inner.count, outer.count)
    return d


def _any_layer(d: Derivation, suffix: str, whose: str) -> Layer:
    def symbol(name: str, meaning: str, unit: str) -> sp.Symbol:
        made = sp.Symbol(name + suffix, positive=True)
        d.describe(made, f"{meaning} {whose}", unit=unit)
        return made

    return Layer(
        count=symbol("i", "number of wires in", "dimensionless"),
        diameter=symbol("delta", "diameter of a wire of", "m"),
        area=symbol("f", "section of a wire of", "m^2"),
        modulus=symbol("E", "Young's modulus of", "Pa"),
        angle=symbol("beta", "lay angle of", "radian"),
        poisson_number=symbol("m", "Poisson's number of", "dimensionless"),
    )


def _name_rows(d: Derivation, system: System, prefix: str) -> None:
    for j, line in enumerate(system.lines[1:]):
        terms = sum(unknown * (line.lhs - line.rhs).diff(unknown) for unknown in system.unknowns)
        d[f"{prefix}row{j}"] = line.rearrange(Eq(0, terms, evaluate=False), why="by unknowns")


def _cofactors(d: Derivation, system: System) -> None:
    """The determinants of two layers, with a letter for each coefficient."""
    rows = [sp.symbols("a a_0"), sp.symbols("b b_0 b_1"), sp.symbols("c c_0 c_1 c_2")]
    lines = []
    for row in rows:
        for letter in row:
            d.describe(letter, "a coefficient of the system")
        terms = (letter * unknown for letter, unknown in zip(row, system.unknowns, strict=False))
        lines.append(d.given(Eq(sp.Add(*terms), 0), "the same equation, with letters for its coefficients"))
    *_, outermost = solved(d, replace(system, lines=[system.lines[0], *lines]))
    d["lettered_row1"] = lines[1]
    d["lettered_D2"] = outermost.parents[1]


@dataclass(frozen=True, slots=True)
class _Solution:
    exact: list[Step]  # the strain, then the forces
    plain: list[Step]  # the same without narrowing
    determinants: list[Step]  # the system's, then one for each unknown


def _solve(d: Derivation, system: System, poisson_numbers: Sequence[sp.Symbol]) -> _Solution:
    exact = solved(d, system)
    determinants = [exact[0].parents[0].called(Delta)]
    for root, name in zip(exact, ("D", "D_0", "D_1", "D_2"), strict=False):
        d.describe(sp.Symbol(name), f"Cramer's numerator for {root.lhs}")
        determinants.append(root.parents[1].called(sp.Symbol(name)))

    d.section("Without narrowing")
    plain = []
    for root in exact:
        name = sp.Symbol(
            f"{root.lhs.name.replace('_', 'bar_')}{'' if '_' in root.lhs.name else 'bar'}", real=True
        )
        meaning = d.meanings[root.lhs]
        d.describe(name, f"{meaning.text}, without narrowing", unit=meaning.unit)
        for number in poisson_numbers:
            root = root.limit(number, oo, why="Poisson's ratio is 0")
        plain.append(root.called(name))
    return _Solution(exact, plain, determinants)


def _compare(
    d: Derivation,
    prefix: str,
    solution: _Solution,
    determinants: Sequence[Step],
    stiffnesses: sp.Expr,
    count: sp.Symbol,
) -> None:
    """Each force in terms of mu_0 and A, and as a multiple Z of what it is without narrowing."""
    d.section("What narrowing changes")
    d[f"{prefix}mu0"] = compliance = d.given(Eq(mu_0, solution.plain[0].lhs / P), "for short").substitute(
        solution.plain[0]
    )
    main, *numerators = determinants
    split = d.given(Eq(Delta * stiffnesses, 1 / mu_0 + A), "A is the rest of the determinant")
    d[f"{prefix}A"] = split.solve(A).substitute(main, compliance).rearrange(sp.factor)
    d[f"{prefix}determinant_short"] = short = split.solve(Delta)
    in_mu_0 = compliance.solve(count)
    names = ["strain", *(f"S{j}" for j in range(len(numerators) - 1))]
    for j, name in enumerate(names):
        exact, numerator = solution.exact[j], numerators[j]
        quotient = d.claim(
            Eq(exact.lhs, numerator.lhs / Delta),
            using=[exact, solution.determinants[0], solution.determinants[j + 1]],
        )
        d[f"{prefix}{name}"] = exact
        d[f"{prefix}{name}_short"] = quotient.substitute(short, numerator)
        d[f"{prefix}{name}_plain"] = plain = solution.plain[j].substitute(in_mu_0).rearrange(sp.factor)
        if j:
            factor = sp.Symbol(f"Z_{j - 1}", real=True)
            d.describe(factor, f"{exact.lhs} over its value without narrowing", unit="dimensionless")
            ratio = d.given(Eq(factor, exact.lhs / plain.lhs), "the effect of narrowing")
            d[f"{prefix}Z{j - 1}_definition"] = ratio
            d[f"{prefix}Z{j - 1}_short"] = ratio.substitute(d[f"{prefix}{name}_short"], plain)
            d[f"{prefix}Z{j - 1}"] = ratio.substitute(exact, solution.plain[j])


def _one_layer(d: Derivation, system: System, core: Layer, layer: Layer, outer: Layer) -> _Solution:
    d.section("A strand of one layer")
    balance = system.lines[0].at(outer.count, 0, why="no second layer")
    single = replace(system, lines=[balance, *system.lines[1:3]], unknowns=system.unknowns[:3])
    solution = _solve(d, single, [core.poisson_number, layer.poisson_number])
    for name, determinant in zip(("determinant", "D", "D0", "D1"), solution.determinants, strict=True):
        d[name] = determinant
    _compare(
        d,
        "",
        solution,
        solution.determinants,
        core.area * core.modulus * layer.area * layer.modulus,
        layer.count,
    )

    d.section("The 1+6 strand")
    wire = _any_layer(d, "", "every layer")
    values = {layer.count: 6, layer.angle: LAY_ANGLE}
    for each in (core, layer):
        values |= {each.diameter: wire.diameter, each.area: wire.area, each.modulus: wire.modulus}
        values[each.poisson_number] = STEEL
    for name in ("mu0", "A", "Z0", "Z1"):
        d[f"six_{name}"] = _with(d[name], values)
    angle = d.given(Eq(wire.angle, LAY_ANGLE), "the text's lay angle, 18 degrees")
    for function, powers in ((cos, (1, 2, 3)), (tan, (1, 2)), (sin, (1, 2))):
        for power in powers:
            d[f"{function.__name__}{power}"] = angle.apply(lambda side, f=function, n=power: f(side) ** n)  # type: ignore[misc]
    return solution


def _benndorf(d: Derivation, system: System, strand: _Solution, core: Layer, layer: Layer) -> None:
    d.section("Benndorf's case: equal diameters, and a core that does not narrow")
    diameter = sp.Symbol("delta", positive=True)
    values = {core.diameter: diameter, layer.diameter: diameter, layer.poisson_number: BENNDORF_STEEL}
    for name in ("A", "S0", "S1"):
        d[f"benndorf_{name}"] = _with(d[name].limit(core.poisson_number, oo).called(d[name].lhs), values)
    q = sp.Symbol("q", real=True)
    d.describe(q, "a wire's force over the core's", unit="dimensionless")
    ratio = d.given(Eq(q, strand.exact[2].lhs / strand.exact[1].lhs), "the ratio that Benndorf gives")
    d["benndorf_ratio"] = ratio.substitute(d["benndorf_S0"], d["benndorf_S1"]).rearrange(sp.factor)

    girth = sp.Symbol("epsilon_u", real=True)
    d.describe(girth, "strain of the circle through the wires' centres", unit="dimensionless")
    contact = system.contacts[0]
    circle = Eq(girth, contact.lhs / lay_radius([core.diameter, layer.diameter]))
    of_core = min(contact.rhs.free_symbols, key=str)
    strained = d.given(circle, "a circumference is proportional to its radius").substitute(contact)
    d["benndorf_girth"] = _with(strained, {**values, of_core: 0})


def _two_layers(d: Derivation, general: System, inner: sp.Symbol, outer: sp.Symbol) -> None:
    wire = _any_layer(d, "", "every layer")
    m = wire.poisson_number
    core = replace(wire, count=sp.S.One, angle=sp.S.Zero)
    system = equations(d, [core, replace(wire, count=inner), replace(wire, count=outer)], general.helix)
    _name_rows(d, system, "two_")
    core_force, wire_force = system.unknowns[1:3]
    with_core = d["two_row1"].substitute(d["two_row0"].solve(system.unknowns[0])).solve(wire_force)
    d["no_narrowing"] = with_core.limit(
        m, oo, why=f"a wire's force from {core_force}, without narrowing"
    ).called(wire_force)

    solution = _solve(d, system, [m])
    d.section("To first order in Poisson's ratio")
    first_order = [
        step.series(m, oo, 2, why="as the text drops sin(beta)**4") for step in solution.determinants
    ]
    for name, step in zip(("determinant", "D", "D0", "D1", "D2"), first_order, strict=True):
        d[f"two_{name}"] = step
    _compare(d, "two_", solution, first_order, (wire.area * wire.modulus) ** 3, inner)
    for j in range(3):
        d[f"two_Z{j}_series"] = d[f"two_Z{j}"].series(m, oo, 2)
    d["series"] = d["two_S0"].series(m, oo, 2, why="the core's force, which narrowing changes most")

    d.section("The 1+6+12 strand")
    values = {inner: 6, outer: 12, wire.angle: LAY_ANGLE, m: STEEL}
    for name in ("mu0", "A", "Z0", "Z1", "Z2", "Z0_series", "Z1_series", "Z2_series"):
        d[f"eighteen_{name}"] = _with(d[f"two_{name}"], values)


def _with(step: Step, values: Mapping[sp.Symbol, sp.Expr]) -> Step:
    return step.at({symbol: value for symbol, value in values.items() if symbol in step.expr.free_symbols})
