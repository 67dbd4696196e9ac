"""General solvers for strength of materials. Each returns a `Derivation`."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["column", "kern", "rope", "shear_stress", "torsion"]

_HOMES = {
    "column": "eccentric_column.text",
    "kern": "combined.kern",
    "rope": "wire_rope.general",
    "shear_stress": "beam_shear.general",
    "torsion": "twisting.general",
}

if TYPE_CHECKING:
    from derive.mechanics.beam_shear.general import shear_stress
    from derive.mechanics.combined.kern import kern
    from derive.mechanics.eccentric_column.text import column
    from derive.mechanics.twisting.general import torsion
    from derive.mechanics.wire_rope.general import rope
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
