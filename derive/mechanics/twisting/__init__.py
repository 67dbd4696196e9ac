"""Torsion of bars, shafts and springs."""
