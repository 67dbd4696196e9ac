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
# latex2mathml would expand these, without a limit.
_DEFINITION = re.compile(r"\\(?:[gex]?def|(?:re)?new(?:command|environment)|DeclareMathOperator)(?![A-Za-z])")
_GROUP = r"\s*\{((?:[^{}]|\{[^{}]*\})*)\}"
# What latex2mathml does not know or draws wrongly, and what to give it instead.
_REWRITES = (
    (rf"\\(?:label|tag\*?){_GROUP}|\\(?:nonumber|notag|qedhere)(?![A-Za-z])", ""),
    (r"\\(begin|end)\{(?:aligned|split|gathered|align|eqnarray)\*?\}", r"\\\1{align*}"),
    (r"\\\\\*?\[[-\d. ]+[a-z]{2}\]", r"\\\\"),
    (r"&\s*(=|<|>|\\(?:approx|equiv|[lg]eq?))\s*&", r"&\1 "),
    (rf"\\(?:SI|qty){_GROUP}{_GROUP}", r"\1\\,\\mathrm{\2}"),
    (r"\\(?:si|unit)(?=\{)", r"\\mathrm"),
    (rf"\\(?:num|ensuremath){_GROUP}", r"{\1}"),
    (rf"\\abs\*?{_GROUP}", r"\\left|\1\\right|"),
    (rf"\\norm\*?{_GROUP}", r"\\left\\|\1\\right\\|"),
    (rf"\\dv{_GROUP}{_GROUP}", r"\\frac{d \1}{d \2}"),
    (rf"\\pdv{_GROUP}{_GROUP}", r"\\frac{\\partial \1}{\\partial \2}"),
    (r"\\(?:dd|dif)(?![A-Za-z])", r"\\,d "),
    (r"\\(?:nicefrac|sfrac)(?![A-Za-z])", r"\\tfrac"),
    (r"\\mathrm\s*\{([A-Za-z])\}", r"\\text{\1}"),
    (rf"\\eqref{_GROUP}", r"\\text{(\1)}"),
)


def to_mathml(latex: str, *, display: bool = True) -> str:
    """A <math> element with no link, style or script in it; what cannot be converted is shown as <code>."""
    if len(latex) <= MAX_LENGTH and not _DEFINITION.search(latex):
        source = latex
        for pattern, replacement in _REWRITES:
            source = re.sub(pattern, replacement, source)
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
    if (tag, text) == ("mi", "~"):  # \sim
        return "<mo>∼</mo>"
    if (tag, text) == ("mo", "|") and not {"lspace", "rspace"} & set(element.attrib):
        attributes += ' lspace="0" rspace="0"'
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_serialize, element))}</{tag}>"
