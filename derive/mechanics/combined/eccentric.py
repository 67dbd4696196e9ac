"""A bar under a load along its axis but off it: stress, neutral axis and kern."""

import sympy as sp
from sympy import Eq, Integral, cos, pi, tan

from derive.steps.derivation import Derivation

P, A, I_y, I_z, i_y, i_z, R = sp.symbols("P A I_y I_z i_y i_z R", positive=True)
N, M_g, M_gy, M_gz, sigma, c_0, c_y, c_z = sp.symbols("N M_g M_gy M_gz sigma c_0 c_y c_z", real=True)
y, z, y_p, z_p, y_o, z_o, y_c, z_c, a = sp.symbols("y z y_p z_p y_o z_o y_c z_c a", real=True)
alpha, beta = sp.symbols("alpha beta", real=True)
r, t = sp.symbols("r t", nonnegative=True)

MEANINGS = {
    P: ("load", "N"),
    N: ("axial force, positive in tension", "N"),
    A: ("area of the section", "m^2"),
    I_y: ("second moment about the principal axis y", "m^4"),
    I_z: ("second moment about the principal axis z", "m^4"),
    i_y: ("radius of gyration about y", "m"),
    i_z: ("radius of gyration about z", "m"),
    R: ("radius of a round section", "m"),
    M_g: ("bending moment", "N*m"),
    M_gy: ("bending moment about y", "N*m"),
    M_gz: ("bending moment about z", "N*m"),
    sigma: ("normal stress", "Pa"),
    c_0: ("stress at the centroid", "Pa"),
    c_y: ("gradient of the stress along y", "Pa/m"),
    c_z: ("gradient of the stress along z", "Pa/m"),
    y: ("coordinate from the centroid", "m"),
    z: ("coordinate from the centroid", "m"),
    y_p: ("y of the load", "m"),
    z_p: ("z of the load", "m"),
    y_o: ("y on the neutral axis", "m"),
    z_o: ("z on the neutral axis", "m"),
    y_c: ("y of the point that the neutral axis turns about", "m"),
    z_c: ("z of the point that the neutral axis turns about", "m"),
    a: ("eccentricity of the load", "m"),
    alpha: ("angle of the moment's vector to the z axis", "radian"),
    beta: ("angle of the neutral axis to the z axis", "radian"),
    r: ("distance from the centre", "m"),
    t: ("polar angle", "radian"),
}


def stress(d: Derivation) -> None:
    d.section("Normal stress from a force and two moments")
    plane = d.given(Eq(sigma, c_0 + c_y * y + c_z * z), "sections stay plane, and the material is elastic")
    balance = [
        d.given(Eq(N, c_0 * A), "the stress sums to N; y and z start at the centroid"),
        d.given(Eq(M_gz, -c_y * I_z), "its moment about z; the axes are principal"),
        d.given(Eq(M_gy, c_z * I_y), "its moment about y"),
    ]
    d["stress"] = plane.substitute(*(line.solve(c) for line, c in zip(balance, (c_0, c_y, c_z), strict=True)))
    d["gyration_y"] = d.given(Eq(I_y, A * i_y**2), "the radius of gyration")
    d["gyration_z"] = d.given(Eq(I_z, A * i_z**2), "the radius of gyration")


def tension(d: Derivation) -> None:
    d.section("Eccentric tension on a principal axis")
    in_plane = d["stress"].at({M_gy: 0, M_gz: -M_g}, why="bending about z alone, stretching the side y > 0")
    d["tension_force"] = d.given(Eq(N, P), "the load pulls")
    d["tension_moment"] = d.given(Eq(M_g, P * a), "its arm is the eccentricity")
    d["axial_stress"] = in_plane.at(M_g, 0).substitute(d["tension_force"])
    d["bending_stress"] = in_plane.at(N, 0).substitute(d["tension_moment"])
    d["tension"] = in_plane.substitute(d["tension_force"], d["tension_moment"])
    d["tension_by_gyration"] = d["tension"].substitute(d["gyration_z"])
    d["tension_axis"] = d["tension_by_gyration"].at({sigma: 0, y: y_o}, why="the neutral axis")
    d["tension_offset"] = d["tension_axis"].solve(y_o)


def compression(d: Derivation) -> None:
    d.section("Eccentric compression anywhere in the section")
    force = d.given(Eq(N, -P), "the load pushes")
    moment = sp.Matrix([0, y_p, z_p]).cross(sp.Matrix([N, 0, 0]))
    d["moment_y"] = d.given(Eq(M_gy, moment[1]), "the load's moment, arm cross force").substitute(force)
    d["moment_z"] = d.given(Eq(M_gz, moment[2]), "the load's moment, arm cross force").substitute(force)
    d["compression"] = d["stress"].substitute(force, d["moment_y"], d["moment_z"])
    d["compression_by_gyration"] = d["compression"].substitute(d["gyration_y"], d["gyration_z"])

    d.section("The neutral axis")
    unstressed = d["compression_by_gyration"].at({sigma: 0, y: y_o, z: z_o}, why="where the stress is 0")
    d["neutral_axis"] = unstressed.apply(lambda side: -side * A / P).rearrange(sp.expand)
    d["neutral_line"] = d["neutral_axis"].solve(y_o).rearrange(sp.expand)
    direction = d.given(Eq(tan(alpha), M_gy / M_gz), "the direction of the moment's vector")
    d["moment_direction"] = direction.substitute(d["moment_y"], d["moment_z"])
    inclined = d["neutral_line"].substitute(d["moment_direction"].solve(z_p))
    d["neutral_line_by_angle"] = inclined.substitute(d["gyration_y"].solve(i_y**2))
    slope = d["neutral_line_by_angle"].differentiate(z_o)
    d["neutral_slope"] = d.given(Eq(tan(beta), slope.lhs), "its inclination").substitute(
        slope, d["gyration_z"].solve(i_z**2)
    )
    d["intercept_y"] = d["neutral_axis"].at(z_o, 0).solve(y_o)
    d["intercept_z"] = d["neutral_axis"].at(y_o, 0).solve(z_o)
    d["load_line"] = d["neutral_axis"].at({y_o: y_c, z_o: z_c}, why="as the axis turns about a point")


def round_kern(d: Derivation) -> None:
    d.section("The kern of a circle")
    over_circle = (r, 0, R), (t, 0, 2 * pi)
    d["circle_area"] = d.given(Eq(A, Integral(r, *over_circle)), "a round section").evaluate()
    inertia = Eq(I_z, Integral((r * cos(t)) ** 2 * r, *over_circle))
    d["circle_inertia"] = d.given(inertia, "a round section").evaluate()
    touching = d["intercept_y"].at(y_o, -R, why="the neutral axis touches the far side").solve(y_p)
    d["circle_kern"] = touching.substitute(
        d["gyration_z"].solve(i_z**2), d["circle_inertia"], d["circle_area"]
    )
