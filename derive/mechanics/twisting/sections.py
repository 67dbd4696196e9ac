"""Sections that are not round: the text's approximate method, set against the exact solutions."""

import sympy as sp
from sympy import Eq, Integral, Sum, cos, exp, pi, sqrt

from derive.mechanics.inputs import Names, neat
from derive.mechanics.twisting.general import Notation, tangent_stresses, torsion
from derive.steps.derivation import Derivation
from derive.steps.step import Step

x, y, c, c_1, c_2, error = sp.symbols("x y c c_1 c_2 Delta", real=True)
s = Notation(Names(x, y))
M, G, J, Phi, K, t_x, t_y = s.M, s.G, s.J, s.Phi, s.K, s.t_x, s.t_y
mu, Q, laplacian = sp.symbols("mu Q Lambda", real=True)
B, H, W, F, I_0, a, b, m, lamda, k, n = sp.symbols("B H W F I_0 a b m lamda k n", positive=True)
h, b_0, wall, xi, J_n = sp.symbols("h b_0 s xi J_n", positive=True)
tau_text, W_core, W_hollow = sp.symbols("tau_text W_core W_hollow", positive=True)
tau_n = sp.Symbol("tau_n", real=True)
j = sp.Symbol("j", integer=True, nonnegative=True)
phi, Y = (sp.Function(name, real=True) for name in ("phi", "Y"))

_MEANINGS = (
    (x, "place across the section", "m"),
    (y, "place up the section", "m"),
    (mu, "the factor that makes K the stress function", None),
    (Q, "the torque for μ = 1", None),
    (laplacian, "Laplacian of K", None),
    (B, "short side of the rectangle", "m"),
    (H, "long side of the rectangle", "m"),
    (lamda, "long side over short side", ""),
    (W, "section modulus in torsion", "m^3"),
    (W_core, "that of the core which a hollow section lacks", "m^3"),
    (W_hollow, "that of the hollow section", "m^3"),
    (tau_text, "largest shear stress, by the approximate method", "Pa"),
    (F, "area of the section", "m^2"),
    (I_0, "polar moment of area", "m^4"),
    (xi, "the factor in J = F⁴/(ξ I₀)", ""),
    (a, "semi-axis of the ellipse", "m"),
    (b, "side of the triangle or hexagon; breadth of a section; semi-axis", "m"),
    (b_0, "overhang of a flange", "m"),
    (h, "depth of a thin section", "m"),
    (wall, "thickness of its walls", "m"),
    (m, "size of the hole over that of the section", ""),
    (phi, "one harmonic of Prandtl's stress function", "N/m"),
    (Y, "that harmonic's amplitude", "N/m"),
    (k, "its wave number", "1/m"),
    (j, "its index", ""),
    (c, "its share of a constant", ""),
    (J_n, "its share of the torsion constant", "m^4"),
    (tau_n, "its share of the largest stress", "Pa"),
    (c_1, "weight of the first harmonic polynomial", ""),
    (c_2, "weight of the second", ""),
    (error, "relative error of the text's largest stress", ""),
)


def sections() -> Derivation:
    d = Derivation("Torsion of sections that are not round")
    for symbol, meaning, unit in (*s.meanings(), *_MEANINGS):
        d.describe(symbol, meaning, unit=unit)
    modulus = d.given(Eq(W, M / s.tau_max), "section modulus")
    _approximate_rectangle(d, modulus)
    _saint_venant(d, modulus, *_harmonic(d))
    _triangle(d, modulus)
    _hexagon(d)
    _built_of_rectangles(d)
    _compact(d)
    return d


def _over_the_rectangle(density: sp.Expr) -> sp.Expr:
    return Integral(density, (x, -B / 2, B / 2), (y, -H / 2, H / 2))


def _approximate_rectangle(d: Derivation, modulus: Step) -> None:
    d.section("The approximate method, and when it is exact")
    outline = d.given(Eq(K(x, y), (x**2 - B**2 / 4) * (y**2 - H**2 / 4)), "zero on the rectangle's sides")
    stresses = tangent_stresses(d, mu, outline, t_x, t_y)
    curl = d.given(
        Eq(2 * G * Phi, t_y(x, y).diff(x) - t_x(x, y).diff(y)), "compatibility: sections turn rigidly"
    )
    general = curl.substitute(*(stress.parents[0] for stress in stresses))
    d["exactness"] = (
        general.solve(K(x, y).diff(x, 2), why="so the Laplacian of K must be constant")
        .apply(lambda side: side + K(x, y).diff(y, 2))
        .rearrange(sp.expand)
    )
    d["rectangle_laplacian"] = d.given(
        Eq(laplacian, K(x, y).diff(x, 2) + K(x, y).diff(y, 2)), "the rectangle's is not"
    ).substitute(outline)
    moment = d.given(
        Eq(M, _over_the_rectangle(t_y(x, y) * x - t_x(x, y) * y)), "the stresses carry the torque"
    )
    moment = moment.substitute(*stresses).evaluate()
    d["rectangle_integral"] = moment.apply(lambda side: side / mu).called(Q)
    d["rectangle_mu"] = moment.solve(mu)
    d["rectangle_t_x"], d["rectangle_t_y"] = (stress.substitute(d["rectangle_mu"]) for stress in stresses)
    with d.assuming(H > B):
        side = d["rectangle_t_y"].at(x, B / 2, why="along the long side")
        d["rectangle_text_tau_max"] = side.maximum(y, (-H / 2, H / 2), s.tau_max)
    d["rectangle_text_W"] = modulus.substitute(d["rectangle_text_tau_max"])


def _harmonic(d: Derivation) -> tuple[Step, Step]:
    """One harmonic's share of the torsion constant, and of the stress in the middle of the long side."""
    d.section("Saint-Venant's rectangle: one harmonic")
    wave = d.given(Eq(k, (2 * j + 1) * pi / B), "cos kx vanishes on the long sides")
    fourier = d.given(Eq(c, 2 * Integral(cos(k * x), (x, -B / 2, B / 2)) / B), "Fourier coefficient of 1")
    share = fourier.evaluate()
    poisson = d.given(
        Eq(phi(x, y).diff(x, 2) + phi(x, y).diff(y, 2), -2 * G * Phi * c * cos(k * x)),
        "equilibrium and compatibility, harmonic by harmonic",
    )
    separated = d.given(Eq(phi(x, y), Y(y) * cos(k * x)), "separate the variables")
    ode = poisson.substitute(separated).apply(lambda side: side / cos(k * x)).rearrange(sp.expand)
    amplitude = ode.solve_ode(Y(y), where={Y(H / 2): 0, Y(-H / 2): 0}, why="zero on the short sides")
    harmonic = separated.substitute(amplitude.rearrange(_hyperbolic))
    slender = d.given(Eq(H, lamda * B), "the aspect ratio")

    volume = d.given(
        Eq(J_n, 2 * _over_the_rectangle(phi(x, y)) / (G * Phi)), "the torque is twice φ's volume"
    )
    slope = d.given(Eq(tau_n, -phi(x, y).diff(x)), "the stress is φ's slope")
    shares = volume.substitute(harmonic).evaluate(), slope.substitute(harmonic).at({x: B / 2, y: 0})
    stiffness, stress = (step.substitute(share, wave, slender).rearrange(_power_and_decay) for step in shares)
    return stiffness, stress


def _hyperbolic(side: sp.Expr) -> sp.Expr:
    """With cosh ky and sinh ky for the exponentials of y."""
    if not side.has(exp):
        return side
    growth = sp.Dummy(positive=True)
    side = side.subs(y, sp.log(growth) / k).replace(exp, lambda power: exp(sp.expand(power)))
    rising, steady, falling = map(sp.factor, sp.Poly(sp.cancel(side * growth), growth).all_coeffs())
    return steady + (rising + falling) * sp.cosh(k * y) + (rising - falling) * sp.sinh(k * y)


def _power_and_decay(side: sp.Expr) -> sp.Expr:
    """Terms that are powers of 2j + 1, and one that dies away exponentially."""
    if side.is_Symbol:
        return side
    decay, rate = sp.Dummy(positive=True), pi * (2 * j + 1) / 2
    side = side.replace(sp.sin, lambda angle: sp.sin(sp.expand(angle))).rewrite([sp.cosh, sp.sinh], exp)
    side = side.subs(lamda, -sp.log(decay) / rate).replace(exp, lambda power: exp(sp.cancel(power)))
    side = sp.factor(side).subs(sp.log(decay), -rate * lamda)
    lasting = sp.cancel(side).subs(decay, 0)
    return sp.apart(lasting, j) + sp.factor(side - lasting).subs(decay, exp(-rate * lamda))


def _saint_venant(d: Derivation, modulus: Step, stiffness: Step, stress: Step) -> None:
    d.section("Saint-Venant's rectangle: the series")

    def added(share: Step, total: sp.Symbol, scale: sp.Expr) -> Step:
        series = share.apply(lambda side: Sum(side, (j, 0, sp.oo))).called(total, why="add the harmonics")
        summed = series.evaluate(why="the powers have closed sums")
        return summed.rearrange(scale * sp.expand_mul(summed.rhs / scale, deep=False))

    with d.assuming(lamda > 1):
        d["rectangle_J"] = added(stiffness, J, B**4)
        d["rectangle_stress"] = added(stress, s.tau_max, B * G * Phi)
    twist = d.given(Eq(M, G * J * Phi), "torsion constant").solve(Phi)
    d["rectangle_twist"] = twist.substitute(d["rectangle_J"])
    d["rectangle_tau_max"] = d["rectangle_stress"].substitute(d["rectangle_twist"])
    d["rectangle_W"] = modulus.substitute(d["rectangle_tau_max"])
    text = d["rectangle_text_tau_max"].at(H, lamda * B).called(tau_text)
    apart = d.given(Eq(error, tau_text / s.tau_max - 1), "how far the approximate method is from the series")
    d["rectangle_error"] = apart.substitute(text, d["rectangle_tau_max"])


def _triangle(d: Derivation, modulus: Step) -> None:
    d.section("Equilateral triangle")
    apex = sqrt(3) * b / 3
    bar = torsion((x + apex / 2) * (x - apex - sqrt(3) * y) * (x - apex + sqrt(3) * y), x, y)
    for name in ("J", "twist", "tau_max"):
        d[f"triangle_{name}"] = bar[name]
    d["triangle_W"] = modulus.substitute(d["triangle_tau_max"])


def _hexagon(d: Derivation) -> None:
    d.section("Hexagon, by Trefftz's method")
    harmonics = (sp.re(sp.expand((x + sp.I * y) ** power)) / b ** (power - 2) for power in (6, 12))
    trial = x**2 + y**2 + sum(weight * each for weight, each in zip((c_1, c_2), harmonics, strict=True))
    outline = d.given(Eq(K(x, y), trial), "a constant Laplacian, with the hexagon's symmetry")
    energy = (K(x, y).diff(x) ** 2 + K(x, y).diff(y) ** 2) / 4
    twelfth = Integral(energy, (y, 0, x / sqrt(3)), (x, 0, sqrt(3) * b / 2))
    upper = d.given(Eq(J, 12 * twelfth), "Trefftz: every such K gives J from above")
    upper = upper.substitute(outline).evaluate()
    least = []
    for weight in (c_1, c_2):
        level = d.given(Eq(sp.Derivative(J, weight), 0), f"the best {weight} makes it least")
        least.append(level.substitute(upper.differentiate(weight)))
    d["hexagon_J_above"] = upper.substitute(*d.solve_linear(least, [c_1, c_2]))
    twist = d.given(Eq(M, G * J * Phi), "torsion constant").solve(Phi)
    d["hexagon_twist_below"] = twist.substitute(d["hexagon_J_above"])


def _built_of_rectangles(d: Derivation) -> None:
    d.section("Sections built of rectangles, by the approximate method")
    solid = d["rectangle_text_W"]
    with d.assuming(m < 1):
        core = solid.at({B: m * B, H: m * H}).called(W_core, why="a similar core")
        hollow = d.given(Eq(W_hollow, W - m * W_core), "the core would work at m times the outer stress")
        d["hollow_rectangle_W"] = neat(hollow.substitute(solid, core))
    unrolled = {
        "ibeam": (h + 2 * b_0, "an I-beam or channel: the web and two overhangs"),
        "cross": (h + (b - wall), "a cross or angle: two arms, with what they share counted once"),
    }
    for name, (length, why) in unrolled.items():
        d[f"{name}_W"] = solid.at({B: wall, H: length}, why=f"the walls laid out as one strip, for {why}")


def _compact(d: Derivation) -> None:
    d.section("Saint-Venant's rule for compact sections, exact for the ellipse")
    rho, omega = s.rho, s.omega

    def over_the_ellipse(density: sp.Expr) -> sp.Expr:
        return Integral(density * a * b * rho, (rho, 0, 1), (omega, 0, 2 * pi))

    area = d.given(Eq(F, over_the_ellipse(sp.S.One)), "area").evaluate()
    square = (a * rho * cos(omega)) ** 2 + (b * rho * sp.sin(omega)) ** 2
    polar = d.given(Eq(I_0, over_the_ellipse(square)), "polar moment").evaluate()
    rule = d.given(Eq(xi, F**4 / (J * I_0)), "the rule's factor")
    bar = torsion(x**2 / a**2 + y**2 / b**2 - 1, x, y)
    d["compact_factor"] = rule.substitute(area, polar, bar["J"]).rearrange(sp.factor)
