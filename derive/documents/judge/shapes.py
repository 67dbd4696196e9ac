"""Works out which symbols are vectors and matrices, and which of their sizes must agree."""

import re
from collections.abc import Mapping, Sequence

from derive.checker.models.setting import INDEX_LETTERS, Size
from derive.terms import Term

_TRANSPOSES = ("transpose", "adjoint")
_IDENTITY = ("I", "Ibold")
_LINEAR = ("neg", "pm", "sum", "int", "diff", "lim", "at", "div")
_ALL = (r"\bullet", r"\cdot", ":")
_HATTED = re.compile(r"[A-Za-z]hat")
_TYPESET = re.compile(r"bold|vec|^ket$")

Shape = tuple[Size, Size] | None  # None is a number


def has_matrices(term: Term) -> bool:
    return any(
        part.kind in ("matrix", "entry", "nabla")
        or (part.kind == "call" and part.text in (*_TRANSPOSES, "det", "tr", "norm"))
        or (part.kind == "sym" and _TYPESET.search(part.stem))
        for part in term.walk()
    )


def operators(terms: Sequence[Term]) -> list[str]:
    """Hatted letters, where two capitals are multiplied or Planck's constant is about."""
    parts = [part for term in terms for part in term.walk()]
    hatted = [part for part in parts if part.kind == "sym" and _HATTED.fullmatch(part.stem)]
    products = (set(part.args).intersection(hatted) for part in parts if part.kind == "mul")
    quantum = any(part.text == "hbar" for part in parts)
    composed = any(sum(map(_is_capital, factors)) > 1 for factors in products)
    return [part.text for part in hatted if quantum or (composed and _is_capital(part))]


def _fields(terms: Sequence[Term]) -> list[str]:
    """In vector calculus a bold capital is a field, and no matrix."""
    parts = [part for term in terms for part in term.walk()]
    spatial = any(part.kind == "nabla" or part.text == "cross" for part in parts)
    algebraic = any(part.text in (*_TRANSPOSES, "det", "tr") for part in parts)
    bold = [part.text for part in parts if part.kind == "sym" and _TYPESET.search(part.stem)]
    return bold if spatial and not algebraic else []


def _is_capital(term: Term) -> bool:
    return term.kind == "sym" and term.text[0].isupper()


def _kind_by_indices(symbol: Term) -> str | None:
    """In small letters a_{ij} is an entry, and a dot for an index makes it a row or a column."""
    if len(symbol.args) != 2 or _TYPESET.search(symbol.stem):
        return None
    if symbol.stem in ("0", "1"):
        return "m"
    pattern = "".join("i" if i.text in INDEX_LETTERS else "." if i.text in _ALL else "?" for i in symbol.args)
    return None if _is_capital(symbol) else {"ii": "s", "i.": "r", ".i": "c"}.get(pattern)


class _Kinds:
    """Each term is a number (s), a column (c), a row (r) or a matrix (m)."""

    def __init__(self, declared: Mapping[str, str]) -> None:
        self.of = dict(declared)

    def kind(self, term: Term) -> str:
        if term.kind == "sym":
            if _TYPESET.search(term.stem):
                self.of.setdefault(term.text, "m" if _is_capital(term) and "vec" not in term.stem else "c")
            return self.of.get(term.text, "s")
        if term.kind == "mul":
            return self._product(term.args)
        if term.kind in ("add", "rel"):
            return self._common(term.args)
        kinds = [self.kind(argument) for argument in term.args]
        if term.kind == "matrix":
            return "c" if len(term.args[0].args) == 1 else "r" if len(term.args) == 1 else "m"
        if term.kind == "call":
            return self._call(term, kinds[0])
        if term.kind == "pow":
            return "m" if kinds[0] == "m" or (kinds[1] == "m" and term.args[0].text == "e") else "s"
        if term.kind == "entry" and kinds[0] == "s":
            self.force(term.args[0], "c" if len(kinds) == 2 else "m")
        if term.kind == "nabla":
            return self._field(term, kinds)
        return kinds[0] if term.kind in _LINEAR else "s"

    def _field(self, term: Term, kinds: list[str]) -> str:
        if term.text in ("div", "curl", "along") and kinds[-1] == "s":
            self.force(term.args[-1], "c")
        return {"grad": "c", "curl": "c", "div": "s"}.get(term.text, kinds[0])

    def _call(self, term: Term, operand: str) -> str:
        name = term.text
        if name in ("dot", "cross"):
            for argument in term.args:
                if argument.kind == "sym" and (name == "cross" or all(map(_is_capital, term.args))):
                    self.of[argument.text] = "c"
            return "c" if name == "cross" or operand == "m" else "s"
        if operand == "s" and name in (*_TRANSPOSES, "det", "tr", "norm"):
            self.force(term.args[0], "m" if name in ("det", "tr", "adjoint") else "?")
            operand = self.kind(term.args[0])
        if name in _TRANSPOSES:
            return {"c": "r", "r": "c"}.get(operand, operand)
        return operand if name == "mean" else "m" if name == "cov" and operand == "c" else "s"

    def _common(self, terms: Sequence[Term]) -> str:
        kinds = [self.kind(term) for term in terms]
        known = next((kind for kind in "crm" if kind in kinds), "s")
        for term, kind in zip(terms, kinds, strict=True):
            if kind == "s" and known in "cm":
                self.force(term, known)
            elif kind == "m" and known == "c" and term.kind == "mul":
                self.force(term.args[-1], "c")
        return known

    def _product(self, factors: Sequence[Term]) -> str:
        result = "s"
        kinds = [self.kind(factor) for factor in factors]
        bold = any(
            _TYPESET.search(part.stem) for factor in factors for part in factor.walk() if part.kind == "sym"
        )
        for k, factor in enumerate(factors):
            if bold and factor.kind == "sym" and kinds[k] == "s" and not self._acts_on_ket(factors, k):
                continue  # beside bold type, a plain letter is a number
            if factor.kind == "sym" and _kind_by_indices(factor) == "r" and kinds[k + 1 : k + 2] == ["m"]:
                kinds[k] = self.of.setdefault(factor.text, "r")
            if kinds[k] == "s" and (result in "rm" or any(kind in "cm" for kind in kinds[k + 1 : k + 2])):
                if result in "rm" or _is_capital(_core(factor)):
                    self.force(factor, "?")
                kinds[k] = self.kind(factor)
            if kinds[k] != "s":
                result = {"rc": "s", "rm": "r", "cr": "m", "mc": "c"}.get(result + kinds[k], kinds[k])
        return result

    @staticmethod
    def _acts_on_ket(factors: Sequence[Term], k: int) -> bool:
        return _is_capital(factors[k]) and any(factor.stem == "ket" for factor in factors[k + 1 :])

    def force(self, term: Term, kind: str) -> None:
        """`?` leaves it to the letter: capitals are matrices."""
        if term.kind == "sym":
            if indexed := _kind_by_indices(term):
                self.of.setdefault(term.text, indexed)
            guess = "m" if _is_capital(term) else "c"
            if kind != "m" or _is_capital(term) or term.stem == "0" or "a" in term.stem:
                self.of.setdefault(term.text, guess if kind == "?" else kind)
        elif term.kind == "add":
            for operand in term.args:
                self.force(operand, kind)
        elif term.kind == "mul" and not has_matrices(term):
            for factor in term.args[:-1]:
                if _is_capital(_core(factor)):
                    self.force(factor, "m")
            self.force(term.args[-1], kind)
        elif term.kind == "pow" and _is_capital(_core(term)) and term.args[1].kind == "neg":
            self.force(term.args[0], "m")
        elif term.kind in ("neg", "sum") or term.text == "mean":
            self.force(term.args[0], kind)


def _core(term: Term) -> Term:
    if term.kind in ("pow", "neg", "add"):
        return _core(term.args[0])
    return _core(term.args[-1]) if term.kind == "mul" else term


class _Sizes:
    """Union-find over the sizes. A class is known by a number, by a symbol, or not at all."""

    def __init__(self, kinds: Mapping[str, str]) -> None:
        self.kinds = kinds
        self.parent: dict[Size, Size] = {}
        self.shapes: dict[str, tuple[Size, Size]] = {}
        self.oblong: list[tuple[Size, Size]] = []  # shapes that other uses of a letter must not make square

    def find(self, size: Size) -> Size:
        while size in self.parent:
            size = self.parent[size]
        return size

    def unite(self, a: Size, b: Size) -> None:
        a, b = sorted(
            (self.find(a), self.find(b)), key=lambda size: (isinstance(size, str), str(size)[0] == "?")
        )
        if any({self.find(rows), self.find(columns)} == {a, b} for rows, columns in self.oblong):
            return
        if a != b and a != 1 and isinstance(b, str) and (b[0] == "?" or isinstance(a, int)):
            self.parent[b] = a

    def _symbol(self, term: Term) -> Shape:
        if self.kinds.get(term.text, "s") == "s":
            return None
        if term.text not in self.shapes:
            rows, columns = f"?{term.text} rows", f"?{term.text} columns"
            kind = self.kinds[term.text]
            self.shapes[term.text] = (1 if kind == "r" else rows, 1 if kind == "c" else columns)
            if term.stem == "ket":
                self.unite(rows, 3)
            if term.stem in _IDENTITY:
                self.unite(rows, columns)
            if term.stem in (*_IDENTITY, "1", "0") and term.args and term.args[0].kind != "mark":
                named = term.args[: 1 if term.stem in _IDENTITY else 2]
                for size, index in zip((rows, columns), named, strict=False):
                    self.unite(size, int(index.text) if index.is_integer else index.text or size)
        return self.shapes[term.text]

    def shape(self, term: Term) -> Shape:
        if term.kind == "sym":
            return self._symbol(term)
        shapes = [self.shape(argument) for argument in term.args]
        known = [shape for shape in shapes if shape]
        if term.kind == "matrix":
            return None if any(map(self._has_blocks, term.args)) else (len(term.args), len(term.args[0].args))
        if term.kind == "nabla":
            return self._field(term, shapes)
        if not known:
            return None
        if term.kind == "mul":
            return self._product(known)
        if term.kind in ("add", "rel"):
            for shape in known[1:]:
                self.unite(known[0][0], shape[0])
                self.unite(known[0][1], shape[1])
            return known[0]
        if term.kind == "pow" or term.text in ("det", "tr", "abs"):
            self.unite(*known[0])
            return known[0] if term.kind == "pow" and known[0][1] != 1 else None
        return self._other(term, shapes[0], known)

    def _field(self, term: Term, shapes: list[Shape]) -> Shape:
        for shape in filter(None, shapes):
            self.unite(shape[0], 3)
        return {"grad": (3, 1), "curl": (3, 1), "div": None}.get(term.text, shapes[0])

    def _other(self, term: Term, first: Shape, known: list[tuple[Size, Size]]) -> Shape:
        if term.text in ("dot", "cross"):
            self.unite(known[0][0], 3 if term.text == "cross" else known[-1][0])
            self.unite(known[0][0], known[-1][0])
            return first if term.text == "cross" else None
        if term.text == "cov":
            return known[0][0], known[-1][0]
        if first and term.text in _TRANSPOSES:
            return first[1], first[0]
        return first if term.kind in _LINEAR or term.text == "mean" else None

    def _has_blocks(self, row: Term) -> bool:
        return any(self.shape(entry) or _is_named_block(entry) for entry in row.args)

    def _product(self, shapes: list[tuple[Size, Size]]) -> Shape:
        pending: list[tuple[Size, Size]] = []
        for rows, columns in shapes:
            while pending and pending[-1][1] != 1 and rows != 1:
                self.unite(pending[-1][1], rows)
                rows = pending.pop()[0]
            if (rows, columns) != (1, 1):
                pending.append((rows, columns))
        return (pending[0][0], pending[-1][1]) if pending else None


def _is_named_block(entry: Term) -> bool:
    """A zero with its size for a subscript."""
    return entry.kind == "sym" and entry.stem == "0"


def _pseudo_inverted(terms: Sequence[Term]) -> list[Term]:
    """Whoever inverts the product of X^T and X, and not X, takes X to be oblong."""
    inverted = [
        p.args[0] for term in terms for p in term.walk() if p.kind == "pow" and p.args[1].kind == "neg"
    ]
    products = [part.args for part in inverted if part.kind == "mul"]
    found = [args[-1] for args in products if args[0].text in _TRANSPOSES and args[0].args[0] == args[-1]]
    return [matrix for matrix in dict.fromkeys(found) if matrix.kind == "sym" and matrix not in inverted]


def infer_shapes(
    terms: Sequence[Term], kinds: Mapping[str, str], sizes: Mapping[str, tuple[Size, Size]]
) -> dict[str, tuple[Size, Size]]:
    """Earlier terms count for more. `kinds` and `sizes` are what the text declares."""
    inferred = _Kinds(dict.fromkeys(_fields(terms), "c") | dict(kinds))
    for _ in range(3):
        for term in terms:
            inferred.kind(term)
    solver = _Sizes(inferred.of)
    for name, declared in sizes.items():
        for own, size in zip(solver.shape(Term("sym", name)) or (), declared, strict=False):
            solver.unite(own, size)
    solver.oblong = [shape for matrix in _pseudo_inverted(terms) if (shape := solver.shape(matrix))]
    for term in terms:
        solver.shape(term)
    found = {name: tuple(map(solver.find, shape)) for name, shape in solver.shapes.items()}
    narrow = {columns for rows, columns in found.values() if rows != columns}
    narrow -= {solver.find(rows) for rows, _ in solver.oblong}

    def named(size: Size) -> Size:
        return size if str(size)[0] != "?" else "p" if size in narrow else "n"

    shapes = {name: (named(rows), named(columns)) for name, (rows, columns) in found.items()}
    counts = {size for shape in shapes.values() for size in shape}
    # A letter cannot be both a matrix and the number of its rows.
    clashing: dict[Size, Size] = {size: f"size of {size}" for size in counts & shapes.keys()}
    return {name: (clashing.get(r, r), clashing.get(c, c)) for name, (r, c) in shapes.items()}
