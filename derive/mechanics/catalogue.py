"""The built-in derivations. Listing them must not import SymPy."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class BuiltIn:
    summary: str
    builder: str  # "module:function", below derive.mechanics


BUILT_INS = {
    "shear": BuiltIn(
        "Shear stress in a beam: the general formula and four sections", "beam_shear.text:shear"
    ),
    "joints": BuiltIn(
        "Joints in shear: pins, wedge, rivet, notch, coupling, punching", "beam_shear.joints:joints"
    ),
    "torsion": BuiltIn("Torsion of round and elliptic sections", "twisting.text:torsion_of_ellipses"),
    "torsion-sections": BuiltIn(
        "Torsion of the rectangle, the triangle and other sections", "twisting.sections:sections"
    ),
    "shafts": BuiltIn("Shafts and helical springs", "twisting.shafts:shafts"),
    "combined": BuiltIn("Eccentric load, the kern, and torsion with bending", "combined.text:combined"),
    "rope": BuiltIn("Forces in the wires of a rope that narrow as they stretch", "wire_rope.text:ropes"),
    "column": BuiltIn(
        "Deflection of an eccentric column near its critical load", "eccentric_column.text:column"
    ),
}
