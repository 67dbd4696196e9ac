"""Shear stress in beams and joints."""
