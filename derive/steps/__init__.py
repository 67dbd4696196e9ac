"""Derivations, and the moves that make a step."""
