"""The wires' forces in a rope of any number of layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Eq, cos, pi, sin, tan

from derive.errors import DeriveError
from derive.mechanics.wire_rope.wires import Layer, checked_layers
from derive.steps.derivation import Derivation
from derive.steps.step import Step

P = sp.Symbol("P", positive=True)


def rope(core: Any, layers: Any, *, m: Any) -> Derivation:
    """The force in each wire of a rope that cannot untwist, under a load P.

    `core` is (diameter, E), and `layers` lists (count, diameter, E, lay_angle) from the inside out. Angles
    are in radians. `m` is Poisson's number, one over Poisson's ratio; with `oo` the wires do not narrow.
    The results are "S0" for the core, "S1", ... for one wire of each layer, and the rope's "strain".

    >>> strand = rope((1, 1), [(6, 1, 1, 0)], m=sp.oo)
    >>> strand["S1"].rhs
    P/7
    """
    d = Derivation("Forces in the wires of a rope")
    strain, *forces = solved(d, equations(d, checked_layers(core, layers, m)))
    d["strain"] = strain
    for number, force in enumerate(forces):
        d[f"S{number}"] = force
    for force in (P, *(step.lhs for step in forces)):
        d.describe(force, d.meanings[force].text, unit="N")
    return d


@dataclass(frozen=True, slots=True)
class System:
    """Equilibrium, then an equation for each layer; the rope's strain, then a force for each layer."""

    lines: list[Step]
    unknowns: list[sp.Symbol]
    contacts: list[Step]  # how each lay radius follows the diameters
    helix: "Helix"


def equations(d: Derivation, layers: Sequence[Layer], helix: "Helix | None" = None) -> System:
    """`helix` is that of an earlier rope in the same derivation."""
    symbols = _Symbols(d, layers)
    mu = symbols.new("mu", "strain of the rope", "dimensionless")
    forces = [symbols.new(f"S_{j}", f"force in {_wire(j)}", "N") for j in range(len(layers))]
    helix = helix or _helix_strain(d, symbols, mu)

    d.section("Each wire stretches with the rope, and narrows")
    lines, narrowings, contacts = [], list[Step](), []
    for j, (layer, force) in enumerate(zip(layers, forces, strict=True)):
        strain = symbols.new(f"epsilon_{j}", f"strain of {_wire(j)}", "dimensionless")
        hooke = d.given(Eq(strain, force / (layer.area * layer.modulus)), "Hooke's law")
        change = symbols.new(f"Delta_delta_{j}", f"change in the diameter of {_wire(j)}", "m")
        poisson = d.given(Eq(change, -layer.diameter * strain / layer.poisson_number), "Poisson's narrowing")
        narrowings.append(poisson.substitute(hooke) if poisson.rhs.has(strain) else poisson)
        if j == 0:
            line = d.given(Eq(strain, mu), "the core is straight")
        else:
            radius = lay_radius([inner.diameter for inner in layers[: j + 1]])
            shift = symbols.new(f"Delta_r_{j}", f"change in the lay radius of layer {j}", "m")
            contact = d.given(
                Eq(shift, lay_radius([step.lhs for step in narrowings])), "the layers stay in contact"
            )
            contacts.append(contact)
            line = helix.step.at(
                {helix.strain: strain, helix.angle: layer.angle, helix.radius: radius, helix.shift: shift}
            )
            line = line.substitute(contact, *narrowings) if line.expr.has(shift) else line
        lines.append(line.substitute(hooke))

    along_axis = sum(
        layer.count * force * cos(layer.angle) for layer, force in zip(layers, forces, strict=True)
    )
    balance = d.given(Eq(along_axis, P), "the wires' forces along the axis carry the load")
    return System([balance, *lines], [mu, *forces], contacts, helix)


def solved(d: Derivation, system: System) -> list[Step]:
    d.section("The linear system and its determinants")
    return d.solve_linear(system.lines, system.unknowns)


def lay_radius(diameters: Sequence[sp.Expr]) -> sp.Expr:
    """Half the core, the layers between, and half the wire itself."""
    core, *between, own = diameters
    return core / 2 + sum(between) + own / 2


def _wire(layer: int) -> str:
    return f"one wire of layer {layer}" if layer else "the core"


class _Symbols:
    """Makes the derivation's own symbols, under names that the rope's description leaves free."""

    def __init__(self, d: Derivation, layers: Sequence[Layer]) -> None:
        self._derivation = d
        sizes = [size for layer in layers for size in (layer.diameter, layer.area, layer.modulus)]
        rest = [value for layer in layers for value in (layer.count, layer.angle, layer.poisson_number)]
        self._taken = {symbol.name for symbol in sp.Tuple(*sizes, *rest).atoms(sp.Symbol)}
        if P.name in self._taken:
            raise DeriveError("P is the rope's load; give the symbol in its description another name")
        # A number or an undescribed symbol for a size has no unit, and would make sound lines look wrong.
        self._with_units = all(size.is_Symbol and size in d.meanings for size in sizes)
        d.describe(P, "load on the rope", unit="N" if self._with_units else None)

    def new(self, name: str, meaning: str, unit: str, **assumptions: bool) -> sp.Symbol:
        while name in self._taken:
            name += "r"
        symbol = sp.Symbol(name, real=True, **assumptions)
        self._derivation.describe(symbol, meaning, unit=unit if self._with_units else None)
        return symbol


@dataclass(frozen=True, slots=True)
class Helix:
    step: Step
    strain: sp.Symbol
    angle: sp.Symbol
    radius: sp.Symbol
    shift: sp.Symbol


def _helix_strain(d: Derivation, symbols: _Symbols, mu: sp.Symbol) -> Helix:
    d.section("The strain of a helix")
    strain = symbols.new("epsilon", "strain of a wire", "dimensionless")
    beta = symbols.new("beta_w", "lay angle of a wire", "dimensionless")
    r = symbols.new("r", "lay radius of a wire", "m", positive=True)
    shift = symbols.new("Delta_r", "change in the lay radius", "m")
    h = symbols.new("h", "a length of rope", "m", positive=True)
    turns = symbols.new("n", "turns of the wire in that length", "dimensionless")
    t = symbols.new("t", "share of the load that is on", "dimensionless")
    length = symbols.new("L", "length of the wire", "m", positive=True)

    unrolled = Eq(length, sp.sqrt((h * (1 + mu * t)) ** 2 + (2 * pi * turns * (r + shift * t)) ** 2))
    stretched = d.given(unrolled, "unrolled, the helix is a hypotenuse; its turns stay as they are")
    rate = stretched.differentiate(t)
    relative = d.given(Eq(strain, rate.lhs / length), "strain, to first order").substitute(rate, stretched)
    pitch = d.given(Eq(turns, h * tan(beta) / (2 * pi * r)), "the lay angle, before loading")
    law = relative.at(t, 0).substitute(pitch).rearrange(lambda side: _by_cause(side, [mu, shift], beta))
    return Helix(law, strain, beta, r, shift)


def _by_cause(strain: sp.Expr, causes: Sequence[sp.Symbol], beta: sp.Symbol) -> sp.Expr:
    """A term for each cause, in sines and cosines."""
    in_sines = strain.subs(tan(beta), sin(beta) / cos(beta))
    return sp.Add(*(cause * sp.trigsimp(sp.cancel(in_sines.diff(cause))) for cause in causes))
