"""The error of this package."""


class ExportError(ValueError):
    """Something that a target cannot express; the message gives cause and remedy."""
