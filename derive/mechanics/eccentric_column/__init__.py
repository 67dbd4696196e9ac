"""The deflection of a cantilever column under an eccentric load, exact and near the critical load."""
