"""The ways in which one link may be read, the customary one first."""

from collections.abc import Iterator
from itertools import combinations, islice

from derive.checker.models.setting import Effort, Shapes
from derive.documents.judge.chains import Chain
from derive.documents.judge.context import Context
from derive.documents.judge.facts import quantities
from derive.documents.judge.implied import is_differential
from derive.documents.judge.link import Link
from derive.documents.judge.notation import slope, slope_variables
from derive.documents.judge.scene import Scene
from derive.documents.judge.shapes import has_matrices, infer_shapes, operators
from derive.terms import Term, node

_MOST_READINGS = 14
_LONG = 12  # parts


def shapes_of(chain: Chain, context: Context) -> list[Shapes]:
    """As the whole context suggests; and as the chain alone does, where that differs."""
    around = [node("rel", fact.left, fact.right) for fact in context.facts[:30] + context.ahead]
    own = [node("rel", *chain.terms)] if chain.terms else []
    kinds = dict.fromkeys(operators(own + around), "m") | context.kinds
    if not kinds and not any(map(has_matrices, own + around)):
        return [{}]
    names = {part.text for term in own for part in term.walk()}
    wide, narrow = infer_shapes(own + around, kinds, context.sizes), infer_shapes(own, {}, {})
    return [wide] if {name: wide[name] for name in names & wide.keys()} == narrow else [wide, narrow]


def is_as_likely(other: Scene, usual: Scene) -> bool:
    """It makes e or i the constant, or only groups a long formula in another way."""
    same = all(
        quantities(a) == quantities(b) for a, b in ((other.left, usual.left), (other.right, usual.right))
    )
    regrouped = same and other.is_plain and usual.is_plain and len(other.parts) >= _LONG and not other.proviso
    return regrouped or _constants(other) > _constants(usual)


def _constants(scene: Scene) -> set[str]:
    """Those of e and i. An equation with no other letter gives them a value."""
    constants = {part.text for part in scene.parts if part.kind == "const"} & {"e", "i"}
    return constants if quantities(scene.left) and quantities(scene.right) else set()


def scenes_of(link: Link, left: Term, right: Term, shapes: list[Shapes], effort: Effort) -> Iterator[Scene]:
    """The customary reading, then those that differ from it in one way or in two."""
    names = quantities(left) | quantities(right)
    choices = [choice for member in link.sides for choice in member.choices] + list(link.chain.choices)
    written = [part for member in link.sides if member.written for part in member.written.walk()]
    heads = {part.args[0].text for part in written if part.kind == "apply"}
    usual = {"f", "g", "h", "E"} if link.chain.statistical else {"f", "g"}
    certain = {f"call {name}" for name in heads - names if name in usual or name in link.chain.upright_names}
    if all(any(map(is_differential, side.walk())) for side in (left, right)):
        certain.add("increment")
    choices = [choice for choice in dict.fromkeys(choices) if choice not in certain]
    flips = [frozenset(flip) for count in (1, 2) for flip in combinations(choices, count)]
    readings = [
        (left, right),
        *(link.chain.reread(link.position, flip) for flip in islice(flips, _MOST_READINGS)),
    ]
    for number, sides in enumerate(dict.fromkeys(sides for sides in readings if sides)):
        slopes = [
            Scene(slope(sides[0], variable), slope(sides[1], variable), link.context, shapes[0], effort)
            for variable in slope_variables(sides, link.chain.terms)
        ]
        integrated = any(side.has("int") for side in sides)
        yield from slopes if integrated else ()
        called = {part.args[0].text for side in sides for part in side.walk() if part.kind == "apply"}
        factors = sorted((heads - called) & (quantities(sides[0]) | quantities(sides[1])))
        scene = Scene(*sides, link.context, shapes[0], effort, factors=tuple(factors))
        if len(shapes) == 1 or number:
            yield scene
        elif scene.trials(())[0].first(*sides, tries=2) is not None:
            yield from (scene, Scene(*sides, link.context, shapes[1], effort, ", if the symbols commute"))
        else:
            yield from (Scene(*sides, link.context, shapes[1], effort), scene)
        yield from () if integrated else slopes
