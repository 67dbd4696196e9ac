"""Writes LLVM text for vectors of any number of lanes, from Python's operators.

Text is several times quicker to make than llvmlite's object tree, and no optimiser needs to run on it.
"""

from __future__ import annotations

import struct
from collections import ChainMap
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Self, TypeVar

Shared = TypeVar("Shared")
SIGN_BIT = -(2**63)


def bits_of(value: float) -> int:
    return int(struct.unpack("<q", struct.pack("<d", value))[0])


class Module:
    def __init__(self, lanes: int, has_fma: bool) -> None:
        self.lanes, self.has_fma = lanes, has_fma
        self._names: dict[Hashable, str] = {}
        self._parts: dict[str, None] = {}

    def add(self, text: str) -> None:
        self._parts[text] = None

    def text(self) -> str:
        return "\n".join(self._parts)

    def type_of(self, element: str) -> str:
        return element if self.lanes == 1 else f"<{self.lanes} x {element}>"

    def function_for(self, key: Hashable, count: int, build: Callable[..., Real]) -> str:
        """The name of the function that `build` writes for `count` vectors; it is written once for a key."""
        if key not in self._names:
            name = self._names[key] = f"@f{len(self._names)}"
            body, real = Body(self), self.type_of("double")
            params = [Real(body, f"%p{index}") for index in range(count)]
            body.finish(f"internal {real} {name}({', '.join(map(str, params))})", build(body, *params))
        return self._names[key]


class Body:
    """The instructions of one function."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.block = "entry"
        self._lines: list[str] = []
        self._stack_space: list[str] = []
        self._count = 0
        self._known: ChainMap[Hashable, Any] = ChainMap()

    def fresh(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def do(self, instruction: str) -> int:
        self._lines.append(instruction)
        return len(self._lines) - 1

    def amend(self, line: int, ending: str) -> None:
        self._lines[line] += ending

    def compute(self, instruction: str) -> str:
        name = f"%{self.fresh()}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def start(self, block: str) -> None:
        self.block = block
        self._lines.append(f"{block}:")

    def finish(self, header: str, result: Real | None = None) -> None:
        lines = "\n".join([*self._stack_space, *self._lines, f"ret {result or 'void'}"])
        self.module.add(f"define {header} nounwind {{\nentry:\n{lines}\n}}")

    def shared(self, key: Hashable, build: Callable[[], Shared]) -> Shared:
        """What `build` gives, written only if no instruction that is sure to have run has it already."""
        if key not in self._known:
            self._known[key] = build()
        value: Shared = self._known[key]
        return value

    @contextmanager
    def conditional(self) -> Iterator[None]:
        """Instructions that may not run, so that nothing after them may share their values."""
        self._known = self._known.new_child()
        yield
        self._known = self._known.parents

    def real(self, value: Real | float) -> Real:
        if isinstance(value, Real):
            return value
        return Real(self, self.splat("double", f"0x{bits_of(value) % 2**64:016X}"))

    def splat(self, element: str, text: str) -> str:
        return text if self.module.lanes == 1 else f"splat ({element} {text})"

    def any(self, mask: Mask) -> str:
        lanes = self.module.lanes
        if lanes == 1:
            return mask.name
        return self.compute(f"icmp ne i{lanes} {self.compute(f'bitcast {mask} to i{lanes}')}, 0")

    def patch(
        self, mask: Mask, values: Sequence[Real], build: Callable[[], Sequence[Real]], *, rare: bool = True
    ) -> list[Real]:
        """`values`, but those of `build` in the lanes of `mask`: computed only if there is such a lane."""
        inside, after = self.fresh(), self.fresh()
        weights = ', !prof !{!"branch_weights", i32 1, i32 1000}' if rare else ""
        self.do(f"br i1 {self.any(mask)}, label %{inside}, label %{after}{weights}")
        before = self.block
        self.start(inside)
        with self.conditional():
            patched = [mask.pick(new, old) for new, old in zip(build(), values, strict=True)]
        self.do(f"br label %{after}")
        inside = self.block
        self.start(after)
        return [
            Real(self, self.compute(f"phi {old.type} [{old.name}, %{before}], [{new.name}, %{inside}]"))
            for old, new in zip(values, patched, strict=True)
        ]

    def call(self, key: Hashable, build: Callable[..., Real], *args: Real) -> Real:
        name = self.module.function_for(key, len(args), build)
        return Real(
            self, self.compute(f"call {self.module.type_of('double')} {name}({', '.join(map(str, args))})")
        )

    def each_lane(self, instruction: Callable[..., str], *args: Real) -> Real:
        """Applies a scalar instruction, written from the names of its operands, to one lane after another."""
        lanes = self.module.lanes
        if lanes == 1:
            return Real(self, self.compute(instruction(*(arg.name for arg in args))))
        slots = [f"%{self.fresh()}" for _ in args]
        for slot, arg in zip(slots, args, strict=True):
            self._stack_space.append(f"{slot} = alloca {arg.type}, align 8")
            self.do(f"store {arg}, ptr {slot}, align 8")
        with self.count_up(str(lanes), 1) as lane:
            places = [self.compute(f"getelementptr double, ptr {slot}, i64 {lane}") for slot in slots]
            result = self.compute(
                instruction(*(self.compute(f"load double, ptr {place}") for place in places))
            )
            self.do(f"store double {result}, ptr {places[0]}")
        return Real(self, self.compute(f"load {args[0].type}, ptr {slots[0]}, align 8"))

    @contextmanager
    def count_up(self, stop: str, step: int) -> Iterator[str]:
        """A loop from 0 that runs at least once."""
        head, after, index, before = self.fresh(), self.fresh(), f"%{self.fresh()}", self.block
        self.do(f"br label %{head}")
        self.start(head)
        phi = self.do(f"{index} = phi i64 [0, %{before}]")
        yield index
        following = self.compute(f"add i64 {index}, {step}")
        self.amend(phi, f", [{following}, %{self.block}]")
        self.do(f"br i1 {self.compute(f'icmp slt i64 {following}, {stop}')}, label %{head}, label %{after}")
        self.start(after)


class Value:
    __slots__ = ("body", "name")
    element: ClassVar[str]

    def __init__(self, body: Body, name: str) -> None:
        self.body, self.name = body, name

    @property
    def type(self) -> str:
        return self.body.module.type_of(self.element)

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    def _binary(self, instruction: str, other: Self | int) -> Self:
        operand = self.body.splat(self.element, str(other)) if isinstance(other, int) else other.name
        return type(self)(self.body, self.body.compute(f"{instruction} {self}, {operand}"))


class Mask(Value):
    __slots__ = ()
    element = "i1"

    def __and__(self, other: Mask) -> Mask:
        return self._binary("and", other)

    def __or__(self, other: Mask) -> Mask:
        return self._binary("or", other)

    def __invert__(self) -> Mask:
        return self._binary("xor", 1)

    def pick(self, if_true: Real | float, if_false: Real | float) -> Real:
        body = self.body
        return Real(body, body.compute(f"select {self}, {body.real(if_true)}, {body.real(if_false)}"))


class Bits(Value):
    """64-bit integers; `>>` shifts zeros in."""

    __slots__ = ()
    element = "i64"

    def __add__(self, other: Bits | int) -> Bits:
        return self._binary("add", other)

    def __sub__(self, other: Bits | int) -> Bits:
        return self._binary("sub", other)

    def __and__(self, other: Bits | int) -> Bits:
        return self._binary("and", other)

    def __xor__(self, other: Bits | int) -> Bits:
        return self._binary("xor", other)

    def __lshift__(self, count: int) -> Bits:
        return self._binary("shl", count)

    def __rshift__(self, count: int) -> Bits:
        return self._binary("lshr", count)

    def is_negative(self) -> Mask:
        return Mask(self.body, self.body.compute(f"icmp slt {self}, zeroinitializer"))

    def as_real(self) -> Real:
        return Real(self.body, self.body.compute(f"bitcast {self} to {self.body.module.type_of('double')}"))


class Real(Value):
    __slots__ = ()
    element = "double"

    def __add__(self, other: Real | float) -> Real:
        return self._binary("fadd", self.body.real(other))

    def __sub__(self, other: Real | float) -> Real:
        return self._binary("fsub", self.body.real(other))

    def __mul__(self, other: Real | float) -> Real:
        return self._binary("fmul", self.body.real(other))

    def __truediv__(self, other: Real | float) -> Real:
        return self._binary("fdiv", self.body.real(other))

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: float) -> Real:
        return self.body.real(other) - self

    def __rtruediv__(self, other: float) -> Real:
        return self.body.real(other) / self

    def __neg__(self) -> Real:
        return Real(self.body, self.body.compute(f"fneg {self}"))

    def __abs__(self) -> Real:
        return self.intrinsic("fabs")

    def compare(self, predicate: str, other: Real | float) -> Mask:
        """LLVM's predicates: those in o are false for NaN, those in u true."""
        return Mask(self.body, self.body.compute(f"fcmp {predicate} {self}, {self.body.real(other).name}"))

    def __lt__(self, other: Real | float) -> Mask:
        return self.compare("olt", other)

    def __le__(self, other: Real | float) -> Mask:
        return self.compare("ole", other)

    def __gt__(self, other: Real | float) -> Mask:
        return self.compare("ogt", other)

    def equals(self, other: Real | float) -> Mask:
        return self.compare("oeq", other)

    def is_outside(self, low: float, high: float) -> Mask:
        """True for NaN too."""
        return self.compare("ult", low) | (self > high)

    def at_most(self, limit: float) -> Real:
        return (self > limit).pick(limit, self)

    def bits(self) -> Bits:
        return Bits(self.body, self.body.compute(f"bitcast {self} to {self.body.module.type_of('i64')}"))

    def flipped_by(self, sign: Bits) -> Real:
        return (self.bits() ^ (sign & SIGN_BIT)).as_real()

    def intrinsic(self, name: str, *others: Real | float) -> Real:
        body, args = self.body, [self, *map(self.body.real, others)]
        full = f"@llvm.{name}.{'' if body.module.lanes == 1 else f'v{body.module.lanes}'}f64"
        body.module.add(f"declare {self.type} {full}({', '.join([self.type] * len(args))})")
        return Real(body, body.compute(f"call {self.type} {full}({', '.join(map(str, args))})"))

    def sqrt(self) -> Real:
        return self.intrinsic("sqrt")

    def floor(self) -> Real:
        return self.intrinsic("floor")

    def with_sign_of(self, other: Real) -> Real:
        return self.intrinsic("copysign", other)
