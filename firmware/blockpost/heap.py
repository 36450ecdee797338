"""Keeps the heap of a small board in order. On CPython there is nothing to do."""

import gc
import sys

from blockpost.compat import ON_CPYTHON, SPENT, const

_TIDY_BYTES = const(20_480)


def tidy(on: bool) -> None:
    """While building, collect early and often.

    MicroPython never moves an object. If the heap first filled with garbage, what is kept would
    lie scattered through all of it, and no large object would fit between.
    """
    if not ON_CPYTHON:
        gc.collect()
        gc.threshold(_TIDY_BYTES if on else -1)  # type: ignore[attr-defined]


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
    for name in () if ON_CPYTHON else sys.modules:
        if name.startswith(package):
            module = sys.modules[name]
            for owner in [module] + [v for v in module.__dict__.values() if isinstance(v, type)]:
                for key, value in owner.__dict__.items():
                    if type(value) is type(shed) and value in SPENT:
                        SPENT.remove(value)
                        setattr(owner, key, None)  # `del` would leave a pointer to it behind
