"""What the words around a formula say of it."""

import re
from dataclasses import dataclass


def _words(text: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?<!\w)(?:{'|'.join(text.split())})(?!\w)".replace("_", " ").replace("*", r"\w*"), re.I
    )


_CONCLUDES = _words(
    r"thus hence therefore so then gives? giving yields? yielding gets? obtain* becomes? simplif* rearrang* "
    r"follows implies we_find one_finds solving equivalent* rewrit* reduces leads leaves arrive "
    r"expand* whence i\.e "
    r"we_have results? substituting plugging inserting "
    r"stąd skąd zatem więc przeto czyli otrzym* daje daher somit folgt ergibt erhält donc d'où obtient "
    r"entonces luego quindi отсюда следовательно получ*"
)
_SUPPOSES = _words(
    r"let suppos* assum* if when whenever consider* solve defin* set setting given(?!_by|_as) "
    r"where requir* condition* "
    r"constraint* satisf* such_that unless iff equation equations for with choose take case whether "
    r"at_which niech gdzie jeżeli jeśli gdy dla sei wobei wenn soit où si пусть где если"
)
_CONDITIONS = _words(r"if when whenever unless in_case jeżeli jeśli gdy wenn falls если")
_SOLVES = _words(r"solve solving solutions? roots? satisf* equating intersect* rozwiąz* löse* résou*")
_SYSTEM = _words(r"systems? simultaneous* equations układ* gleichungssystem système систем*")
_APPROXIMATES = _words(
    r"approximat* limit* neglect* negligib* ignor* small large order drop* lineari[sz]* roughly estimate "
    r"vanish* disappear* units scal* normali[sz]* absorb* redefin* przybliż*"
)
_DENIES = _words(
    r"incorrect* wrong* false fallac* mistake* erroneous* absurd* contradict* nonsense tempt* invalid "
    r"not_true not_hold not_valid not_the_case not_correct never_write misconception* błęd* falsch faux"
)
# The mean and nothing more: not twice the mean, the mean square, or the mean in percent.
_AVERAGES = re.compile(
    r"(?:^|:|\b(?:is|are|where|and|with))[\W_]*the\W+(?:(?:sample|arithmetic)\W+)?(?:mean|average)s?"
    r"(?:[\W_]|\b(?:of|and|is|are|given|defined|by|as|respectively)\b)*$",
    re.I,
)
_EXPLAINS = _words(r"where with since because using as here gdzie wobei où где")
_STATES = re.compile(
    r"\b(?:Theorem|Lemma|Proposition|Corollary|Claim)\b[ \d.]*[:*(]"
    r"|\\begin\{(?:theorem|thm|lemma|prop\w*|cor\w*|claim)\}"
)
_PROVES = re.compile(r"\bProof\b|\\begin\{proof\}|\\end\{(?:theorem|thm|lemma|prop\w*|cor\w*|claim)\}")
_NEW_EXAMPLE = re.compile(
    r"\\(?:begin\{)?(?:example|exercise|problem|question)\b"
    r"|^[\s*_#]*(?:Example|Exercise|Problem|Przykład|Zadanie|Beispiel|Aufgabe|Exemple)\b",
    re.M,
)
# The words before two formulas and between them, where the one stands for the other.
_STANDS_FOR = (
    (_words("replac* writ* express*"), ("with", "by", "as")),
    (_words("substitut* writ*"), ("for",)),
    (_words("where here let"), ("is", "equals", "denotes", "denote", "stands for", "be")),
)
_SHOW_THAT = re.compile(r"\b(?:show|prove|verify|derive)\s+that\W*$", re.I)
_CITED = re.compile(r"\\(?:eq|c|C|auto)?ref\{([^}]*)\}")
_MARKUP = re.compile(r"\]\([^)]*\)|\\(?:eq|c|C|auto)?ref\{[^}]*\}|\\(?:label|cite\w*)\{[^}]*\}|<[^>]*>")
_SENTENCE_END = re.compile(r"(?<!\be\.g)(?<!\bi\.e)(?<!\b[Ee]q)[.?!](?:\s|$)")
_REACH = 600


@dataclass(frozen=True, slots=True)
class Lead:
    """How the text leads up to a formula."""

    concludes: bool = False  # it is announced as a result
    concludes_anew: bool = False  # and by words that do not also announce the formula before
    supposes: bool = False  # it is announced as a premise, a condition or an equation to solve
    conditional: bool = False  # its sentence speaks of one case
    solves: bool = False
    lists: bool = False  # it is called a system, so its rows stand side by side
    approximates: bool = False  # something is being dropped or rescaled
    denies: bool = False  # it is called wrong
    explains: bool = False  # it says what a symbol of the formula before stands for
    sets_to_zero: bool = False
    averages: bool = False  # it is called a mean
    has_numbers: bool = False
    cites: tuple[str, ...] = ()
    length: int = 0  # in words


def read_lead(sentence: str, own: str, after: str) -> Lead:
    """`own` is the prose since the previous formula; `sentence` reaches back past inline formulas."""
    plain = _MARKUP.sub(" ", sentence[-_REACH:])
    last = _SENTENCE_END.split(plain.rstrip(" \n:.,"))[-1]
    own_plain = _MARKUP.sub(" ", own[-_REACH:])
    concluded = max((found.end() for found in _CONCLUDES.finditer(last)), default=-1)
    supposed = max((found.end() for found in _SUPPOSES.finditer(last)), default=-1)
    close = supposed > concluded and (concluded < 0 or len(last[supposed:].split()) < 2)
    close = close and not re.search(r"\bsolving\b.*\bfor\W*_?\W*$", last, re.I | re.S)
    following = _SENTENCE_END.split(_MARKUP.sub(" ", after[:_REACH]))[0]
    return Lead(
        concludes=concluded >= 0 and not close,
        concludes_anew=bool(_CONCLUDES.search(own_plain)),
        supposes=close or bool(_SOLVES.search(last) and concluded < 0),
        conditional=bool(_CONDITIONS.search(last)),
        solves=bool(_SOLVES.search(last)) and concluded < 0,
        lists=bool(_SYSTEM.search(last)),
        approximates=bool(_APPROXIMATES.search(last)),
        denies=bool(_DENIES.search(last) or _DENIES.search(following.split("\n\n")[0] or following[:80])),
        explains=bool(_EXPLAINS.search(own_plain)) and not _SENTENCE_END.search(own_plain.lstrip(" \n.")),
        sets_to_zero=bool(re.search(r"\b(?:to|equal|equals) zero\b", last)),
        averages=bool(_AVERAGES.search(last)),
        has_numbers=bool(re.search(r"(?<![\w(])\d+(?![\w)])", last)),
        cites=tuple(label.strip() for labels in _CITED.findall(own[-_REACH:]) for label in labels.split(",")),
        length=len(re.findall(r"\w{2,}", own_plain)),
    )


def starts_example(prose: str) -> bool:
    return bool(_NEW_EXAMPLE.search(prose))


def equates(before: str, between: str, after: str) -> bool:
    """Whether words make an equation of two formulas, as "replacing A with B" does."""
    last = "".join(re.findall(r"\w+", before[-40:])[-1:])
    ends = (
        not after.strip() or after.lstrip()[0] in ".,;:)" or after.split()[0] in ("and", "gives", "we", "in")
    )
    return ends and any(verb.fullmatch(last) and between.strip() in links for verb, links in _STANDS_FOR)


class Goals:
    """Follows the theorems of a text, since a proof must not lean on what it sets out to show."""

    def __init__(self) -> None:
        self.chains: set[int] = set()
        self.displays: set[int] = set()  # all those of the latest theorem, its hypotheses too
        self._stating = self._concluding = False

    def read(self, prose: str) -> None:
        stated, proved = (max((m.end() for m in p.finditer(prose)), default=-1) for p in (_STATES, _PROVES))
        if stated > proved:
            self.chains, self.displays, self._stating, self._concluding = set(), set(), True, False
        elif proved >= 0:
            self._stating = self._concluding = False
        self._concluding |= self._stating and bool(re.search(r"\b[Tt]hen\b", prose[max(stated, 0) :]))

    def note(self, chain: int, lead: Lead, before: str, inline: bool) -> None:
        if self._stating and not inline:
            self.displays.add(chain)
        claimed = self._concluding and not inline and not re.search(r"\b(?:where|with)\b[^.]*$", before)
        if (claimed and not lead.supposes) or _SHOW_THAT.search(before[-40:]):
            self.chains.add(chain)


def kind_named(prose: str) -> str | None:
    """Whether the words just before a lone symbol call it a vector or a matrix."""
    words = re.findall(r"\w+", _MARKUP.sub(" ", prose[-120:]).lower())
    return {"vector": "vector", "vectors": "vector", "matrix": "matrix", "matrices": "matrix"}.get(
        words[-1] if words else ""
    )
