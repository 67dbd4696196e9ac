"""LaTeX to MathML that is safe to put in a page."""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

MAX_LENGTH = 20_000

_TAGS = frozenset(
    {
        *(
            "math",
            "mrow",
            "mi",
            "mn",
            "mo",
            "mtext",
            "mspace",
            "mfrac",
            "msqrt",
            "mroot",
            "mstyle",
            "mpadded",
        ),
        *("mphantom", "menclose", "msub", "msup", "msubsup", "munder", "mover", "munderover"),
        *("mtable", "mtr", "mtd"),
    }
)
_ATTRIBUTES = frozenset(
    {
        *("display", "displaystyle", "scriptlevel", "mathvariant", "stretchy", "fence", "form", "accent"),
        *("lspace", "rspace", "minsize", "maxsize", "width", "linethickness", "movablelimits", "columnalign"),
    }
)
_PLAIN_VALUE = re.compile(r"[\w .%-]{1,40}")
_UNPRINTED = re.compile(r"\\(?:label|tag\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag|qedhere)(?![A-Za-z])")
# latex2mathml would expand these, without a limit.
_DEFINITION = re.compile(r"\\(?:[gex]?def|(?:re)?new(?:command|environment)|DeclareMathOperator)(?![A-Za-z])")
_ALIGNMENT = re.compile(r"\\(begin|end)\{(?:aligned|split|gathered|align|eqnarray)\*?\}")


def to_mathml(latex: str, *, display: bool = True) -> str:
    """A <math> element with no link, style or script in it; what cannot be converted is shown as <code>."""
    if len(latex) <= MAX_LENGTH and not _DEFINITION.search(latex):
        source = _ALIGNMENT.sub(r"\\\1{align*}", _UNPRINTED.sub("", latex))
        try:
            return _serialize(convert_to_element(source, display="block" if display else "inline"))
        except Exception:  # the converter has no common base for its errors
            pass
    return f"<code>{escape(latex)}</code>"


def _serialize(element: Element) -> str:
    tag = element.tag if element.tag in _TAGS else "mrow"
    attributes = "".join(
        f' {name}="{value}"'
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES and _PLAIN_VALUE.fullmatch(value)
    )
    # The converter writes its symbols as numeric references.
    text = re.sub(r"&#x[0-9A-Fa-f]+;", lambda match: unescape(match[0]), element.text or "")
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_serialize, element))}</{tag}>"
