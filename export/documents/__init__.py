"""A derivation as LaTeX, Markdown, HTML or a notebook. SymPy and plain data go in, and text comes out."""
