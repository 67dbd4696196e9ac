"""Pickling that carries a SymPy tree as it stands. SymPy's own pickling evaluates each node again."""

import io
from functools import cache
from typing import Any

import cloudpickle
import sympy as sp
from sympy.core.function import UndefinedFunction


def dumps(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, UndefinedFunction):
            return _undefined_function, (obj.name, obj._kwargs)
        if isinstance(obj, sp.Basic) and obj._args and not isinstance(obj, sp.Indexed | sp.IndexedBase):
            cls: type = type(obj)
            state = {name: getattr(obj, name) for name in _slots(cls) if hasattr(obj, name)}
            return _node, (cls, state | getattr(obj, "__dict__", {}))
        return super().reducer_override(obj)


@cache
def _slots(cls: type) -> tuple[str, ...]:
    declared = (vars(base).get("__slots__", ()) for base in cls.__mro__)
    names = {name for slots in declared for name in ([slots] if isinstance(slots, str) else slots)}
    stored = (name for name in names if not isinstance(getattr(cls, name, None), property | bool))
    return tuple(sorted(set(stored) - {"_mhash", "_assumptions", "__dict__", "__weakref__"}))


def _node(cls: type, state: dict[str, Any]) -> sp.Basic:
    node = sp.Basic.__new__(cls)
    for name, value in state.items():
        object.__setattr__(node, name, value)
    return node


def _undefined_function(name: str, options: dict[str, Any]) -> Any:
    return sp.Function(name, **options)
