"""Finds the claims in a document and has them checked."""
