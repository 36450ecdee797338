"""Brings the parser and the railway rules into memory in turn, since a Pico may not hold both.

The parser's code takes as much room as a large layout does.
"""

import gc
import sys

from blockpost.compat import ON_CPYTHON, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any

    from blockpost.layout.plan import Plan

_PACK_BYTES = 16_384
_ROOMY_BYTES = 50_000
_PARSER_BYTES = 60_000
# The commands that are used while trains run are here too, because importing stalls the scan.
_RULES = ("console.running", "console.show", "logic.railroad", "io.scan")
# Commands that nothing else holds on to.
_SPARE = (
    "why", "cab_why", "route_why", "manual", "keeping", "commission", "trials", "maintenance",
    "applying", "rebuilding",
)  # fmt: skip
# What is in use, or has state, while there is no railroad.
_CORE = ("timers", "console", "editor", "output", "remote", "watch", "applying", "rebuilding")
# The modules of `layout` that a running railroad uses.
_KEPT = (
    "flanks",
    "limits",
    "named",
    "names",
    "paths",
    "plan",
    "scripts",
    "stages",
    "table",
    "text",
    "uses",
    "wiring",
)


def pack(on: bool) -> None:
    """While building, collect early and often.

    MicroPython never moves an object. If the heap first filled with garbage, what is kept would
    lie scattered through all of it, and no large object would fit between.
    """
    if not ON_CPYTHON:
        gc.collect()
        gc.threshold(_PACK_BYTES if on else -1)  # type: ignore[attr-defined]


def load_if_room() -> None:
    """Each of these would otherwise stall one scan, when it is first needed."""
    if ON_CPYTHON or gc.mem_free() > _ROOMY_BYTES:  # type: ignore[attr-defined]
        for name in ("io.faults", "console.watch", "console.why"):
            load(name)


def _fetch(names: "tuple[str, ...]") -> "Iterator[None]":
    """One module at a time, so that the scan runs in between."""
    for name in names:
        load(name)
        yield


def _drop(unwanted: "Callable[[str, str], bool]") -> None:
    if ON_CPYTHON:
        return  # memory is plentiful, and other boards in this process share the modules
    # The heap may be too full for a list of them. MicroPython lets a dict shrink as it is read.
    for name in sys.modules:
        package, _, module = name.rpartition(".")
        if package.startswith("blockpost.") and unwanted(package[len("blockpost.") :], module):
            del sys.modules[name]
            if hasattr(sys.modules.get(package), module):  # the package may have gone first
                delattr(sys.modules[package], module)


def _make_room(size: int) -> bool:
    """True if that much is free, if need be without the parser and the spare commands."""
    if ON_CPYTHON or gc.mem_free() >= size:  # type: ignore[attr-defined]
        return True
    gc.collect()
    if gc.mem_free() < size:  # type: ignore[attr-defined]
        drop_spare()
        gc.collect()
    return bool(gc.mem_free() >= size)  # type: ignore[attr-defined]


def room_to_read(lines: "Iterable[str]") -> bool:
    """An estimate, which spares a running railroad the collections of a heap that is full."""
    return _make_room(_PARSER_BYTES + 2 * sum(map(len, lines)))


def fetch_parser(*then: str) -> "Iterator[None]":
    return _fetch(("layout.values", "layout.statement") + then)


def edit(command: str, *arguments: object) -> "Iterator[Any]":
    """Run a command of `console.editing`. Where memory is short, only the draft is left behind."""
    short = not _make_room(_ROOMY_BYTES)
    try:
        if short:
            gc.threshold(_PACK_BYTES // 4)  # type: ignore[attr-defined]
        yield from fetch_parser("layout.draft", "console.editing")
        yield from getattr(load("console.editing"), command)(*arguments)
    finally:
        if short:
            drop_parser()
            pack(False)


def fetch_rules() -> "Iterator[None]":
    return _fetch(_RULES)


def _is_parser(package: str, module: str) -> bool:
    if package == "layout":
        return module not in _KEPT
    return package.startswith("layout.") or module == "editing"


def drop_parser() -> None:
    _drop(_is_parser)


def drop_recall() -> None:
    _drop(lambda package, module: module == "recall")


def drop_spare() -> None:
    drop_parser()
    _drop(lambda package, module: package == "console" and module in _SPARE)


def drop_rules() -> None:
    """Only while there is no railroad."""
    _drop(lambda package, module: not package.startswith("layout") and module not in _CORE)


def scrap(thing: object, *names: str) -> None:
    """Delete these attributes of an object, or all of them.

    MicroPython's collector takes any stale word for a pointer, and one such word would keep a whole
    railroad in memory. A live frame may hold one, and `del` alone leaves one in the object.
    """
    for name in names or list(getattr(thing, "__dict__", ())):
        setattr(thing, name, None)
        delattr(thing, name)


def read_plan(lines: "list[str]", generate: bool) -> "Plan | None":
    """None if the layout cannot run."""
    builder = load("layout.build").Builder(lines, generate).run()
    if builder.problems():
        return None
    plan: Plan = builder.plan
    for _ in load("layout.packing").pack(plan):
        pass
    return plan
