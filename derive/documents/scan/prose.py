"""Tells running text from mathematics, to find which delimiter of a pair is missing."""

import re

_TEXT_ARGUMENT = re.compile(r"\\[A-Za-z]+\*?\s*\{[^{}]*\}|[_^]\{[^{}]*\}")
_WORD = re.compile(r"(?<!\S)(?:[^\W\d_]{3,}|is|be|of|to|in|if|so|we|or|as|on|it)[.,;:]?(?!\S)")


def count_words(latex: str) -> int:
    """Words that stand alone, outside \\text and its like."""
    return len(_WORD.findall("$" + _TEXT_ARGUMENT.sub("", latex) + "$"))


def looks_like_opener(before: str, after: str) -> bool:
    """For a dollar between these two characters: `and $x`, not `x$ and`."""
    return (before.isspace() or before in ("(", "~")) and bool(after.strip()) and after not in ".,;:)!?"
