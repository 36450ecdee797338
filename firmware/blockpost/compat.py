"""The few names that let one source run on both MicroPython and CPython."""

import sys
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias, TypeVar

    _T = TypeVar("_T")
    Ints: TypeAlias = array[int]
    ptr8: TypeAlias = bytearray
    ptr32: TypeAlias = array[int]
else:
    Ints = ptr8 = ptr32 = object


class micropython:
    """MicroPython's compiler spots these decorators by name; on CPython they do nothing.

    Viper refuses `-> None`, so a viper function with no result is declared `-> object`.
    """

    @staticmethod
    def viper(function: "_T") -> "_T":
        return function

    native = viper


SPENT: "set[object]" = set()


def once(function: "_T") -> "_T":
    """Marks a function that is needed only while the railroad is built; see `heap.shed`."""
    SPENT.add(function)
    return function


def const(value: int) -> int:
    """MicroPython folds this at compile time."""
    return value


def ints(count: int, value: int = 0, code: str = "h") -> Ints:
    """An array of `count` equal integers, 16 bits wide unless `code` says otherwise."""
    return array(code, (value,)) * count if ON_CPYTHON else array(code, [value] * count)


def load(name: str) -> "Any":
    """Import `blockpost.<name>` on demand, so that a layout pays only for what it uses."""
    name = "blockpost." + name
    if name not in sys.modules:
        __import__(name)
    return sys.modules[name]


ON_CPYTHON = sys.implementation.name != "micropython"
