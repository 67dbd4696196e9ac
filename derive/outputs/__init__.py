"""Turns a derivation into what `export` takes."""
