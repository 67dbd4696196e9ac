"""The macros of the physics, commath and siunitx packages, rewritten as plain tokens."""

from derive.errors import ReadError
from derive.reader import vocabulary as known
from derive.reader.tokens import MAX_NESTING, THIN, Token

_FENCES = {
    r"\abs": (r"\lvert", r"\rvert"),
    r"\norm": (r"\lVert", r"\rVert"),
    r"\expval": (r"\langle", r"\rangle"),
    r"\ev": (r"\langle", r"\rangle"),
    r"\eval": (r"\left.", r"\rvert"),
    r"\pqty": ("(", ")"),
    r"\bqty": ("[", "]"),
    r"\num": ("{", "}"),
}
_DERIVATIVES = {
    r"\dv": "d",
    r"\odv": "d",
    r"\derivative": "d",
    r"\od": "d",
    r"\pd": r"\partial",
    r"\pdv": r"\partial",
}
_DIFFERENTIALS = (r"\dd", r"\differential", r"\dif")
_FIELDS = {r"\grad": "", r"\divergence": r"\cdot", r"\curl": r"\times", r"\laplacian": "^ 2"}
_BRACKETS = (r"\braket", r"\Braket", r"\ip", r"\innerproduct", r"\mel", r"\matrixel", r"\matrixelement")
_MACROS = {*_FENCES, *_DERIVATIVES, *_DIFFERENTIALS, *_FIELDS, *_BRACKETS}
_MACROS |= {r"\SI", r"\qty", r"\si", r"\unit", r"\ang"}


def expand_packages(tokens: list[Token], depth: int = 0) -> list[Token]:
    if not any(token.text in _MACROS for token in tokens):
        return tokens
    if depth > MAX_NESTING:
        raise ReadError(f"macros are nested more than {MAX_NESTING} deep; name a part", tokens[0].start)
    result: list[Token] = []
    at = 0
    while at < len(tokens):
        if tokens[at].kind == "sign" and tokens[at].text in _MACROS:
            macro = _Macro(tokens, at, depth)
            first, *rest = macro.expand() or [macro.sign("{"), macro.sign("}")]
            result += [first._replace(start=tokens[at].start, gap=max(first.gap, tokens[at].gap)), *rest]
            at = macro.at
            result[-1] = result[-1]._replace(end=tokens[at - 1].end)
        else:
            result.append(tokens[at])
            at += 1
        if len(result) > 20 * len(tokens) + 100:
            raise ReadError("the macros expand too far; name a part of the formula", tokens[0].start)
    return result


class _Macro:
    def __init__(self, tokens: list[Token], at: int, depth: int) -> None:
        self.tokens, self.command, self.depth = tokens, tokens[at], depth
        self.at = at + 1

    def sign(self, text: str, kind: str = "sign") -> Token:
        return Token(kind, text, self.command.start, self.command.end)

    def _next_is(self, text: str) -> bool:
        return self.at < len(self.tokens) and self.tokens[self.at].text == text

    def _optional(self, opener: str = "{") -> list[Token] | None:
        if not self._next_is(opener):
            return None
        depth = 0
        for at in range(self.at, len(self.tokens)):
            depth += (self.tokens[at].text == opener) - (self.tokens[at].text == known.CLOSERS[opener])
            if depth == 0:
                inside, self.at = self.tokens[self.at + 1 : at], at + 1
                return expand_packages(inside, self.depth + 1)
        raise ReadError(f"this {opener} is never closed", self.tokens[self.at].start)

    def _required(self) -> list[Token]:
        inside = self._optional()
        if inside is None:
            raise ReadError(f"{self.command.text} needs its argument in braces", self.command.start)
        return inside

    def _braced(self, inside: list[Token]) -> list[Token]:
        return [self.sign("{"), *inside, self.sign("}")]

    def expand(self) -> list[Token]:
        name = self.command.text
        self.at += self._next_is("*")
        if name in _FENCES:
            inside = self._required()
            if name in (r"\expval", r"\ev") and (state := self._optional()):
                inside = [*state, self.sign("|"), *inside, self.sign("|"), *state]
            return [self.sign(_FENCES[name][0]), *inside, self.sign(_FENCES[name][1])]
        if name in _FIELDS:
            signs = [r"\nabla", *_FIELDS[name].split()]
            return [self.sign(text, "digit" if text.isdigit() else "sign") for text in signs]
        if name in _BRACKETS:
            return self._bracket()
        if name in _DERIVATIVES:
            return self._derivative(_DERIVATIVES[name])
        if name in _DIFFERENTIALS:
            order, variable = self._optional("["), self._optional()
            power = [self.sign("^"), *self._braced(order)] if order else []
            return [self.sign("d", "word"), *power, *(variable or [])]
        if name == r"\ang":
            return self._braced([*self._required(), self.sign(r"\degree")])
        if name == r"\qty" and (fenced := self._optional("(")):
            return [self.sign("("), *fenced, self.sign(")")]
        options = self._optional("[")
        if name == r"\qty" and options and not self._next_is("{"):
            return [self.sign("["), *options, self.sign("]")]
        if name in (r"\si", r"\unit"):
            return self._braced(self._units(self._required()))
        value = self._required()
        return self._braced([*value, *self._units(self._optional() or [])])

    def _bracket(self) -> list[Token]:
        inside = self._required()
        for _ in range(2 if "el" in self.command.text else not any(t.text == "|" for t in inside)):
            inside += [self.sign("|"), *(self._optional() or inside)]
        return [self.sign(r"\langle"), *inside, self.sign(r"\rangle")]

    def _derivative(self, letter: str) -> list[Token]:
        d = self.sign(letter, "word" if letter == "d" else "sign")
        order = self._optional("[")
        parts = [self._required()]
        while len(parts) < (2 if letter == "d" else 3) and (part := self._optional()):
            parts.append(part)
        operand, variables = (parts[0], parts[1:]) if len(parts) > 1 else ([], parts)
        power = [self.sign("^"), *self._braced(order)] if order else []
        above = [self.sign("^"), self.sign("2", "digit")] if len(variables) == 2 else power
        below = [token for variable in variables for token in (d, *variable, *power)]
        return [self.sign(r"\frac"), *self._braced([d, *above, *operand]), *self._braced(below)]

    def _units(self, tokens: list[Token]) -> list[Token]:
        """`\\kilo\\gram\\per\\cubic\\meter` as `kg m^{-3}`; units that are typed out become upright."""
        units: list[Token] = []
        prefix, power = "", 1
        for token in tokens:
            text = token.text if token.kind == "sign" else f"\\{token.text}" * (token.text == "Omega")
            text = r"\second" if token.text == "sec" else text
            if text in known.SI_PREFIXES or token.text == "mu":
                prefix = known.SI_PREFIXES.get(text, "u")
            elif text in (r"\per", r"\square", r"\cubic"):
                power *= {r"\per": -1, r"\square": 2, r"\cubic": 3}[text]
            elif text in (r"\squared", r"\cubed") and units:
                units[-1:] = self._braced([units[-1]]) if units[-1].kind == "word" else units[-1:]
                units += [self.sign("^"), self.sign("2" if text == r"\squared" else "3", "digit")]
            elif text in known.SI_UNITS:
                unit = token._replace(kind="word", text=prefix + known.SI_UNITS[text], gap=THIN)
                exponent = [self.sign("-")] * (power < 0) + [self.sign(str(abs(power)), "digit")]
                units += (
                    [unit] if power == 1 else self._braced([unit, self.sign("^"), *self._braced(exponent)])
                )
                prefix, power = "", 1
            elif (
                token.kind == "letter" and units and units[-1].kind == "word" and units[-1].end == token.start
            ):
                units[-1] = units[-1]._replace(text=units[-1].text + token.text, end=token.end)
            elif token.kind == "letter":
                units.append(token._replace(kind="word", text=prefix + token.text, gap=THIN))
                prefix = ""
            else:
                units.append(token._replace(text={".": r"\cdot", r"\percent": r"\%"}.get(text, token.text)))
        return units
