"""Encloses the range of a real expression over a box, with Taylor models and branch and bound."""
