"""A program as LLVM text: one fused loop over arrays, or a function of one point."""

from collections.abc import Collection
from typing import Any

from export.numeric.elementary import FUNCTIONS, INSTRUCTIONS
from export.numeric.foreign import scipy_address
from export.numeric.vectors import Body, Mask, Module, Real, Value
from export.program import Let, Loop, Node, Op, Program, Routine, Update
from export.program.nodes import ZERO, nodes_of

_MOST_INLINED = 12  # elementary functions in a routine; more are called, which compiles faster
_COSTLY = frozenset({Op.CALL, Op.FOREIGN, *FUNCTIONS})


def loop_text(program: Program, lanes: int, has_fma: bool, uniform: Collection[int] = ()) -> str:
    """`loop(count, arrays, masks)`, for a count that is a multiple of the lanes.

    The inputs come first in `arrays`. An input's mask is -1, or 0 if one vector serves for every index.
    What depends only on the `uniform` inputs is computed before the loop.
    """
    body, main = Body(Module(lanes, has_fma)), program.main
    frame, vector = _Frame(body, main), body.module.type_of("double")

    def entry(table: str, kind: str, number: int) -> str:
        return body.compute(
            f"load {kind}, ptr {body.compute(f'getelementptr {kind}, ptr {table}, i64 {number}')}"
        )

    def place(number: int, index: str) -> str:
        return body.compute(f"getelementptr double, ptr {entry('%arrays', 'ptr', number)}, i64 {index}")

    def load(number: int, index: str) -> None:
        frame.names[main.params[number]] = Real(
            body, body.compute(f"load {vector}, ptr {place(number, index)}, align 8")
        )

    for number in uniform:
        load(number, "0")
    frame.precompute(invariant_nodes(main, uniform))
    with body.count_up("%count", lanes) as index:
        for number in range(len(main.params)):
            if number not in uniform:
                load(number, body.compute(f"and i64 {index}, {entry('%masks', 'i64', number)}"))
        for number, result in enumerate(frame.run(), len(main.params)):
            body.do(f"store {result}, ptr {place(number, index)}, align 8")
    body.finish("void @loop(i64 %count, ptr %arrays, ptr %masks)")
    return body.module.text()


def point_text(program: Program, has_fma: bool) -> str:
    """`point(inputs, outputs)`; for a single output also `one(x)` or `many(n, xs)`, as SciPy calls them."""
    body, main = Body(Module(1, has_fma)), program.main
    frame = _Frame(body, main)
    for number, name in enumerate(main.params):
        place = body.compute(f"getelementptr double, ptr %inputs, i64 {number}")
        frame.names[name] = Real(body, body.compute(f"load double, ptr {place}"))
    for number, result in enumerate(frame.run()):
        body.do(f"store {result}, ptr {body.compute(f'getelementptr double, ptr %outputs, i64 {number}')}")
    body.finish("void @point(ptr %inputs, ptr %outputs)")
    if len(main.results) == 1:
        body.module.add(_ONE if len(main.params) == 1 else _MANY.format(count=len(main.params)))
    return body.module.text()


_ONE = """define double @one(double %x) nounwind {
  %slot = alloca double
  store double %x, ptr %slot
  call void @point(ptr %slot, ptr %slot)
  %result = load double, ptr %slot
  ret double %result
}"""
_MANY = """define double @many(i32 %count, ptr %xs) nounwind {{
  %slot = alloca double
  %right = icmp eq i32 %count, {count}
  br i1 %right, label %compute, label %refuse
compute:
  call void @point(ptr %xs, ptr %slot)
  %result = load double, ptr %slot
  ret double %result
refuse:
  ret double 0x7FF8000000000000
}}"""


def invariant_nodes(main: Routine, uniform: Collection[int]) -> set[Node]:
    """The nodes that depend on no input but the uniform ones."""
    names = {main.params[number] for number in uniform}
    fixed: set[Node] = set()

    def visit(root: Node) -> bool:
        for node in nodes_of([root]):
            if node.value in names if node.op in (Op.VAR, Op.FLAG) else fixed.issuperset(node.args):
                fixed.add(node)
        return root in fixed

    for statement in main.body if uniform else ():
        if isinstance(statement, Let) and visit(statement.value):
            names.add(statement.name)
    for result in main.results if uniform else ():
        visit(result)
    return fixed


class _Frame:
    """Writes one routine's statements into a function's body."""

    def __init__(self, body: Body, routine: Routine) -> None:
        self.names: dict[str, Any] = {}
        self._body, self._routine = body, routine
        self._precomputed: dict[Node, Value] = {}
        self._inline = sum(node.op in FUNCTIONS for node in routine.nodes()) <= _MOST_INLINED

    def precompute(self, invariant: set[Node]) -> None:
        def descend(node: Node) -> None:
            if node in invariant:
                self._precomputed[node] = self._value(node)
            else:
                for arg in node.args:
                    descend(arg)

        for statement in self._routine.body:
            if isinstance(statement, Let):
                descend(statement.value)
                if statement.value in invariant:
                    self.names[statement.name] = self._precomputed[statement.value]
        for result in self._routine.results:
            descend(result)

    def run(self) -> list[Real]:
        for statement in self._routine.body:
            if isinstance(statement, Loop):
                self._loop(statement)
            else:
                self.names[statement.name] = self._value(statement.value)
        return [self._value(result) for result in self._routine.results]

    def _loop(self, loop: Loop) -> None:
        """Lanes that have finished keep their values, so no result depends on its neighbours."""
        body, names = self._body, self.names
        head, inside, after, rounds = body.fresh(), body.fresh(), body.fresh(), f"%{body.fresh()}"
        before = body.block
        body.do(f"br label %{head}")
        body.start(head)
        counter = body.do(f"{rounds} = phi i64 [0, %{before}]")
        phis, carried = {}, {}
        for name in dict.fromkeys(step.name for step in loop.body if isinstance(step, Update)):
            first = names[name]
            names[name] = carried[name] = type(first)(body, f"%{body.fresh()}")
            phis[name] = body.do(f"{names[name].name} = phi {first.type} [{first.name}, %{before}]")
        active = self._value(loop.condition)
        allowed = body.compute(f"icmp ult i64 {rounds}, {loop.limit}")
        body.do(
            f"br i1 {body.compute(f'and i1 {body.any(active)}, {allowed}')}, label %{inside}, label %{after}"
        )
        body.start(inside)
        with body.conditional():
            for step in loop.body:
                value = self._value(step.value)
                if isinstance(step, Update) and body.module.lanes > 1:
                    value = type(value)(body, body.compute(f"select {active}, {value}, {names[step.name]}"))
                names[step.name] = value
        body.amend(counter, f", [{body.compute(f'add i64 {rounds}, 1')}, %{body.block}]")
        for name, phi in phis.items():
            body.amend(phi, f", [{names[name].name}, %{body.block}]")
        body.do(f"br label %{head}")
        body.start(after)
        names.update(carried)

    def _value(self, node: Node) -> Any:
        body, op = self._body, node.op
        if node in self._precomputed:
            return self._precomputed[node]
        if op is Op.CONST:
            return body.real(node.value)
        if op is Op.VAR or op is Op.FLAG:
            return self.names[node.value]
        if op is Op.SELECT:
            return self._select(self._value(node.args[0]), *node.args[1:])
        args = [self._value(arg) for arg in node.args]
        if op is Op.CALL:
            return body.call(node.value, lambda inner, *params: _result(inner, node.value, params), *args)
        if op is Op.FOREIGN:
            return body.call(node.value, lambda inner, *params: _through_scipy(inner, node, params), *args)
        if op in FUNCTIONS and not self._inline:
            return body.call(op, lambda _, *params: FUNCTIONS[op](*params), *args)
        return (INSTRUCTIONS.get(op) or FUNCTIONS[op])(*args)

    def _select(self, mask: Mask, if_true: Node, if_false: Node) -> Real:
        """A costly branch is skipped when no lane takes it."""
        body = self._body
        if _is_costly(if_false):
            known = self._select(mask, if_true, ZERO)
            return body.patch(~mask, [known], lambda: [self._value(if_false)], rare=False)[0]
        if _is_costly(if_true):
            return body.patch(mask, [self._value(if_false)], lambda: [self._value(if_true)], rare=False)[0]
        return mask.pick(self._value(if_true), self._value(if_false))


def _is_costly(node: Node) -> bool:
    return node.op in _COSTLY or any(map(_is_costly, node.args))


def _result(body: Body, routine: Routine, args: tuple[Real, ...]) -> Real:
    frame = _Frame(body, routine)
    frame.names.update(zip(routine.params, args, strict=True))
    return frame.run()[0]


def _through_scipy(body: Body, node: Node, args: tuple[Real, ...]) -> Real:
    call = f"call double inttoptr (i64 {scipy_address(node.value)} to ptr)"
    return body.each_lane(lambda *xs: f"{call}({''.join(f'double {x}, ' for x in xs)}i32 0)", *args)
