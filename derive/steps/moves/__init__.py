"""The moves. In each, SymPy proposes a line and the checker certifies it by another route."""
