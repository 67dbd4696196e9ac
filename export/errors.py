"""The base of all errors that users meet. It lives on the ground floor, so that every floor can raise it."""


class DeriveError(ValueError):
    """Input that derive cannot work with; the message gives cause and remedy."""


class ExportError(DeriveError):
    """Something that a target cannot express."""
