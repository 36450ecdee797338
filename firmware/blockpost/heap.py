"""Keeps the heap of a small board in order. On CPython there is nothing to do."""

import gc
import sys

from blockpost.compat import ON_CPYTHON, SPENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def tidy(every_bytes: int = -1) -> None:
    """Collect whenever so much has been allocated; by default, only when the heap is full.

    MicroPython never moves an object. If the heap first filled with garbage, what is kept would
    lie scattered through all of it, and no large object would fit between.
    """
    if not ON_CPYTHON:
        gc.threshold(every_bytes)  # type: ignore[attr-defined]


def build_tidily() -> None:
    """The fuller the heap, the more often, so that its last long gap stays whole."""
    if not ON_CPYTHON:
        gc.collect()
        tidy(max(4096, (gc.mem_free() - 20_000) // 4))  # type: ignore[attr-defined]


def has_room(size: int) -> bool:
    if not ON_CPYTHON and gc.mem_free() < size:  # type: ignore[attr-defined]
        gc.collect()
        return bool(gc.mem_free() >= size)  # type: ignore[attr-defined]
    return True


class Loan:
    """`with Loan():` forgets, at its end, the modules that were imported inside it.

    Their memory is free as soon as nothing of theirs is in use.
    """

    def __init__(self, wanted: bool = True) -> None:
        self._before = set(sys.modules) if wanted and not ON_CPYTHON else None

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        # The heap may be too full for a list. MicroPython lets a dict shrink as it is read.
        for name in sys.modules if self._before else ():
            if self._before and name not in self._before:
                del sys.modules[name]
                package, _, module = name.rpartition(".")
                if hasattr(sys.modules.get(package), module):
                    delattr(sys.modules[package], module)


def shed(package: str) -> None:
    """Free the functions of this package that are marked `once`: an eighth of the code.

    Only for a program that will never build another railroad.
    """
    function = type(shed)
    for name in () if ON_CPYTHON else sys.modules:
        owners: list[Any] = [sys.modules[name]] if name.startswith(package) else []
        for owner in owners:
            for key, value in owner.__dict__.items():
                if type(value) is type and getattr(value, "__module__", "") == name:
                    owners.append(value)
                elif type(value) is function and value in SPENT:
                    SPENT.remove(value)
                    setattr(owner, key, None)  # `del` would leave a pointer to it behind
