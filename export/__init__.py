"""SymPy in, artefacts out: documents, source code and compiled functions."""
