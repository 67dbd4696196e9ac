"""The one place where a file's bytes become text."""

import codecs
import re
import stat
from collections import Counter
from pathlib import Path

from derive.errors import DeriveError

MAX_BYTES = 10 * 2**20
MAX_NOTEBOOK_BYTES = 100 * 2**20  # its pictures are stored in it

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(
    rb"^[^%\n]{0,200}\\usepackage\s*\[([\w-]+)\]\s*\{inputenc\}|^%\s*!TeX\s+encoding\s*=\s*([\w-]+)",
    re.MULTILINE | re.IGNORECASE,
)
_INPUTENC_NAMES = {"ansinew": "cp1252", "latin1": "cp1252", "applemac": "mac-roman", "isolatin": "cp1252"}
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_WESTERN = ("äöüßé", "àâçéèêëîïôùûœ", "áéíñóúü", "àèéìòù", "áâãàçéêíóôõú", "åäöæøé")
# The alphabets that each code page was made for; the first wins a tie.
_CODE_PAGES = {"windows-1252": _WESTERN, "windows-1250": _CENTRAL, "iso-8859-2": _CENTRAL}
_SYMBOLS = "°±²³¹µ·×÷¼½¾§«»–—‘’‚“”„…€£\xa0"


def read_bytes(path: Path) -> bytes:
    """Only a file or a pipe of a sensible size."""
    try:
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
            raise DeriveError(f"{path}: is not a file; give a document's path")
        with path.open("rb") as stream:
            return stream.read(size_limit(path.name) + 1)
    except FileNotFoundError:
        raise DeriveError(f"{path}: no such file; check the spelling and the working folder") from None
    except OSError as error:
        raise DeriveError(f"{path}: cannot be read: {error.strerror}") from None


def size_limit(name: str) -> int:
    return MAX_NOTEBOOK_BYTES if name.lower().endswith(".ipynb") else MAX_BYTES


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """The text, with every line ending in a line feed, and the encoding if it had to be guessed."""
    if len(data) > size_limit(name):
        raise DeriveError(f"{name}: is larger than the limit of {size_limit(name) >> 20} MB; split it")
    text, guess = _decode(data, name)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    controls = len(re.findall(r"[\x01-\x08\x0e-\x1a\x1c-\x1f]", text))
    if (
        text.count("\0") > 4
        or text.startswith(("%PDF-", "PK\x03\x04", "{\\rtf"))
        or controls > 4 + len(text) // 100
    ):
        raise DeriveError(f"{name}: is not plain text; give the source, as .tex, .md or .ipynb")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DeriveError(f"{name}:{line}: holds a NUL character, as a damaged file does; remove it")
    return re.sub(r"\r\r\n|\r\n?", "\n", text), guess


def _decode(data: bytes, name: str) -> tuple[str, str | None]:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide), None
        except UnicodeDecodeError as error:
            raise DeriveError(
                f"{name}: is damaged {wide.upper()} at byte {error.start}; save it again as UTF-8"
            ) from None
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    if not damaged:
        return text, None
    if len(re.findall(r"[^\0-\x7f\ufffd]", text)) > damaged:
        return text, "UTF-8 with some damaged characters"
    if declared := _declared_encoding(data):
        return data.decode(declared, "replace"), None
    guess = _guess_code_page(data)
    return data.decode(guess, "replace"), guess


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared_encoding(data: bytes) -> str | None:
    if not (match := _DECLARED.search(data)):
        return None
    name = (match[1] or match[2]).decode().lower()
    name = _INPUTENC_NAMES.get(name, name)
    try:
        keeps_ascii = b"\\x $".decode(name, "replace") == "\\x $"
    except (LookupError, UnicodeError):
        return None
    return name if keeps_ascii and not codecs.lookup(name).name.startswith("utf") else None


def _guess_code_page(data: bytes) -> str:
    sample = data[: 2**18]
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    if in_runs > max(20, len(re.findall(rb"[\x80-\xff]", sample)) // 2):  # not a Latin script
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding
    # Among Latin code pages, general detectors fail on text that is mostly formulas, and take x³ for xł.
    return max(_CODE_PAGES, key=lambda page: _plausibility(sample.decode(page, "replace"), _CODE_PAGES[page]))


def _plausibility(text: str, alphabets: tuple[str, ...]) -> int:
    """How many of the characters beyond ASCII are letters of one language, or symbols outside a word."""
    counts = Counter(text.lower())
    symbols = len(re.findall(f"[{_SYMBOLS}](?![a-z])|(?<![A-Za-z]{{2}})[{_SYMBOLS}]", text))
    symbols -= len(re.findall(r"[a-z]±\W", text))  # ą in ISO 8859-2
    return symbols + max(sum(counts[letter] for letter in alphabet) for alphabet in alphabets)
