"""What an author may know of the symbols without saying so. A link that needs only that is no slip."""

import re
from dataclasses import replace
from itertools import islice

from derive.checker.models.trial import Trial
from derive.documents.judge.case import Case
from derive.documents.judge.facts import has_event
from derive.terms import ONE, TWO, ZERO, Term, node

_IDENTITY = Term("sym", "I")
# Any constant at all, or a macro for a special matrix whose definition is missing.
_NO_QUANTITY = re.compile(r"const(?:ant)?|[a-z]?(?:zero|one|eye)s?", re.IGNORECASE)
_INDICATORS = ("I", "Ibb", "Ibold", "1bb", "1bold", "chi")
_MINUS_ONE = node("neg", ONE)


def is_excused(case: Case, trial: Trial) -> bool:
    if any(_NO_QUANTITY.fullmatch(part.stem) for part in case.scene.parts):
        return True
    if _has_imaginary_letter(case) or _has_spectrum(case):
        return True
    excuses = (_are_real, _is_orthogonal, _is_identity, _are_constant, _is_in_range, _is_binary)
    return any(excuse(case, trial) for excuse in excuses)


def _has_imaginary_letter(case: Case) -> bool:
    """Beside a conjugate, an i or a j that was taken for a symbol is the imaginary unit."""
    conjugated = any(part.text == "conjugate" or part.stem.endswith("star") for part in case.scene.parts)
    symbols = [part for part in case.scene.parts if part.kind == "sym"]
    indices = {index.text for symbol in symbols for index in symbol.args}
    return conjugated and any(symbol.text in {"i", "j"} - indices for symbol in symbols)


def _has_spectrum(case: Case) -> bool:
    """The transform of a real signal has a symmetry: H(-w) is the conjugate of H(w)."""
    calls = [part for part in case.scene.parts if part.kind == "apply"]
    moduli = [part.args[0] for part in case.scene.parts if part.text in ("abs", "conjugate")]
    negated = {call.args[0] for call in calls if any(argument.has("neg") for argument in call.args[1:])}
    return any(call.args[0] in negated for call in calls if call in moduli)


def _is_binary(case: Case, trial: Trial) -> bool:
    """An indicator, or a variable that may be one, is its own square."""
    parts = case.scene.parts
    indicators = [p for p in parts if has_event(p) and p.args[0].stem in _INDICATORS]
    capitals = [p for p in parts if p.kind == "sym" and len(p.stem) == 1 and p.stem.isupper()]
    for binary in dict.fromkeys(indicators + capitals * case.link.context.binary):
        plain = [side.rewrite({node("pow", binary, TWO): binary}.get) for side in case.sides]
        cases = ([side.rewrite({binary: value}.get) for side in case.sides] for value in (ZERO, ONE))
        if tuple(plain) != case.sides and trial.holds(*plain):
            return True
        shared = all(binary in side.walk() for side in case.sides)
        if shared and not trial.setting.random and all(trial.holds(*sides) for sides in cases):
            return True
    return False


def _are_real(case: Case, trial: Trial) -> bool:
    """What is conjugated may be real, or Hermitian."""
    real = Trial(replace(trial.setting, imaginary=frozenset()), trial.effort)
    return bool(trial.setting.imaginary and real.holds(*case.sides))


def _is_orthogonal(case: Case, trial: Trial) -> bool:
    """The inverse of a matrix may be its transpose."""

    def transposed(part: Term) -> Term | None:
        inverse = part.kind == "pow" and part.args[1] == _MINUS_ONE and part.args[0].kind == "sym"
        transpose = node("call", part.args[0], text="transpose") if inverse else None
        return transpose if transpose in case.scene.parts else None

    left, right = (side.rewrite(transposed) for side in case.sides)
    return (left, right) != case.sides and bool(trial.holds(left, right))


def _is_identity(case: Case, trial: Trial) -> bool:
    """In I - P, the I may be the identity, although nothing shows P to be a matrix."""
    sums = (part.args for part in case.scene.parts if part.kind == "add")
    if "I" in case.scene.shapes or not any(terms[0] == _IDENTITY for terms in sums):
        return False
    left, right = (side.rewrite({_IDENTITY: ONE}.get) for side in case.sides)
    return bool(trial.holds(left, right))


def _is_in_range(case: Case, trial: Trial) -> bool:
    """A link with cases may hold on the range that is meant, although not for all positive values."""
    if not any(part.kind == "cases" or part.text in ("min", "max") for part in case.scene.parts):
        return False
    return sum(sample.agrees for sample in islice(trial.samples(*case.sides), 12)) > 4


def _are_constant(case: Case, trial: Trial) -> bool:
    """An unknown function may depend on nothing but the arguments that it shows."""
    shown = {
        p.text for part in case.scene.parts if part.kind == "apply" for a in part.args[1:] for p in a.walk()
    }
    varying = {name: variables for name, variables in trial.setting.varying.items() if name not in shown}
    if len(varying) == len(trial.setting.varying):
        return False
    sample = Trial(replace(trial.setting, varying=varying), trial.effort).first(*case.sides)
    return bool(sample and sample.agrees and not sample.left.contains(0))
