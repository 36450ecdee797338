"""Saves and restores the logic's state many times faster than `logic.snapshot`, and smaller.

It goes by the same STATE lists, but turns them into straight-line code once, as `dataclasses` does.
"""

import struct
from array import array
from collections.abc import Callable, Hashable
from typing import Any

from blockpost.logic.railroad import Railroad
from blockpost.logic.snapshot import parts_of
from blockpost.logic.state import names

Saved = tuple[bytes, tuple[Hashable, ...]]

_SOURCE = """
def save():
    return join(({buffers})), ({reads})

def restore(buffers, values):
    ({views}) = split(buffers)
    ({writes}) = values
    {refills}
"""
_PLAIN = (int, str, tuple, list, dict, set, array, bytearray)


class Store:
    """Timers are left to the caller. Containers must be changed in place, never replaced."""

    save: Callable[[], Saved]
    restore: Callable[[bytes, tuple[Hashable, ...]], None]

    def __init__(self, railroad: Railroad) -> None:
        self._railroad = railroad
        self._containers: list[tuple[Any, str, Any]] = []
        scope: dict[str, Any] = {"join": b"".join}
        code = dict.fromkeys(("buffers", "views", "reads", "writes", "refills"), "")
        layout = ""
        for place, part in enumerate(parts_of(railroad)):
            scope[f"part{place}"] = part
            for name in names(part):
                value, own = getattr(part, name), f"part{place}_{name}"
                if isinstance(value, (array, bytearray)):
                    scope[own] = memoryview(value).cast("B")
                    layout += f"{len(scope[own])}s"
                    code["buffers"] += f"{own},"
                    code["views"] += f"{own}[:],"
                elif isinstance(value, list):
                    scope[own] = value
                    code["reads"] += f"tuple({own}),"
                    code["writes"] += f"{own}[:],"
                elif isinstance(value, dict):
                    scope[own] = value
                    code["reads"] += f"tuple(sorted({own}.items())) if {own} else (),"
                    code["writes"] += f"new_{own},"
                    code["refills"] += f"{own}.clear(); {own}.update(new_{own}); "
                else:
                    code["reads"] += f"part{place}.{name},"
                    code["writes"] += f"part{place}.{name},"
                    continue
                self._containers.append((part, name, value))
        scope["split"] = struct.Struct(layout).unpack
        exec(_SOURCE.format(**code), scope)
        self.save, self.restore = scope["save"], scope["restore"]
        self._constants = self._unsaved()

    def _unsaved(self) -> dict[str, str]:
        railroad = self._railroad
        saved = {id(value) for _, _, value in self._containers}
        return {
            f"{type(part).__name__}.{name} ({place})": repr(value)
            for place, part in enumerate(parts_of(railroad))
            for name, value in vars(part).items()
            if isinstance(value, _PLAIN)
            and id(value) not in saved
            and name not in names(part)
            and (part, name) != (railroad.memory, "unsaved")  # only the flash reads it
        }

    def leak(self) -> str:
        """An attribute of the logic that has changed behind the store's back, or nothing."""
        for part, name, value in self._containers:
            if getattr(part, name) is not value:
                return f"{type(part).__name__}.{name}"
        now = self._unsaved()
        return next((name for name in now if now[name] != self._constants.get(name)), "")
