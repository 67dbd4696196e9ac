"""The one lowered program: each language prints it, and the JIT compiles it."""

from export.program.lowering import lower
from export.program.nodes import Foreign, Node, Op
from export.program.routines import Let, Loop, Program, Routine, Statement, Update

__all__ = ["Foreign", "Let", "Loop", "Node", "Op", "Program", "Routine", "Statement", "Update", "lower"]
