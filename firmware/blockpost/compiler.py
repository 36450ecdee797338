"""The first of the two programs: compiles a layout's text to a plan.

`blockpost flash` runs it on the computer. A board runs it when a plan is missing or out of date.
"""

from blockpost import plans
from blockpost.compat import const, load
from blockpost.errors import Mistake
from blockpost.layout.build import Builder
from blockpost.layout.packing import pack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator
    from typing import Any

    from blockpost.baton import Baton
    from blockpost.layout.source import Source
    from blockpost.platform import Platform
    from blockpost.storage import Storage

_SHEAF = const(8)
_MOST_LINES = const(20)  # of a reply that must cross a restart


class _Lines:
    """Lines joined in sheaves, since a string for each would double the memory that they take."""

    def __init__(self) -> None:
        self._sheaves: list[str] = []
        self._count = 0

    def append(self, line: str) -> None:
        if self._count % _SHEAF:
            self._sheaves[-1] += "\n" + line
        else:
            self._sheaves.append(line)
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, number: int) -> str:
        return self._sheaves[number // _SHEAF].split("\n")[number % _SHEAF]

    def __iter__(self) -> "Iterator[str]":
        for sheaf in self._sheaves:
            yield from sheaf.split("\n")


def compile_saved(
    source: "Iterable[str]", emulated: bool, alive: "Callable[[], object]" = lambda: None
) -> "tuple[bool, Any]":
    """Whether it can run, and its packed plan or else an empty one."""
    lines: Any = _Lines()
    for line in source:
        lines.append(line)
    builder = Builder(lines, emulated)
    for _ in builder.steps():
        alive()
    can_run = not builder.problems()
    return can_run, pack((builder if can_run else Builder([]).run()).plan)


def compile_draft(
    source: "Iterable[str]", platform: "Platform"
) -> "Generator[str | None, None, Any]":
    """Yields what is wrong, or None between steps. Returns the packed plan, or raises Mistake."""
    lines: Any = _Lines()
    for line in source:
        lines.append(line)
        yield None
    builder = Builder(lines, platform.emulated)
    yield from builder.steps()
    problems = builder.problems()
    for number, cause in problems:
        yield f"line {number}: {cause} [{lines[number - 1] if number <= len(lines) else ''}]"
    if problems:
        more = f" (and {len(problems) - 1} more)" if problems[1:] else ""
        raise Mistake(f"line {problems[0][0]}: {problems[0][1]}{more}")
    if not platform.emulated and (builder.plan.wiring.board == "pi") != platform.linux:
        # Its pins would be other pins here, or none.
        meant, board = ("a Pico", "pi") if platform.linux else ("a Raspberry Pi", "pico")
        raise Mistake(f"the draft is for {meant}; type board {board}, or discard")
    for number, cause in builder.warnings:
        yield f"line {number}: warning: {cause}"
    builder.lines = lines = ()
    builder.scratch.clear()
    return pack(builder.plan)


def edited(
    source: "Source", edits: "list[str]", alive: "Callable[[], object]" = lambda: None
) -> "tuple[Source, list[str]]":
    """The text after these edits, and why each that was mistaken has been left out."""
    refusals = []
    for line in edits:
        alive()
        draft = load("layout.draft").Draft(source)
        try:
            for _ in draft.edit(line):
                pass
            source = draft.source
        except Mistake as mistake:
            refusals.append(f"{mistake} [{line}]; that line is dropped")
    return source, refusals


def _make_edits(platform: "Platform", storage: "Storage", record: str, baton: "Baton") -> None:
    source, refusals = edited(storage.source(record), baton["waiting"], platform.expect_stall)
    platform.expect_stall()
    storage.write(baton["spare"], source)
    storage.files.discard(baton["spare"] + ".old")
    baton["waiting"], baton["draft"] = [], baton["spare"]
    if refusals:
        baton["reply"] += refusals[1:_MOST_LINES]
        raise Mistake(refusals[0])


def _read_draft(platform: "Platform", storage: "Storage", record: str, baton: "Baton") -> None:
    if baton["waiting"]:
        _make_edits(platform, storage, record, baton)
        record = baton["draft"]
    steps = compile_draft(storage.lines(record), platform)
    try:
        while True:
            line = next(steps)
            platform.expect_stall()
            if line and len(baton["reply"]) < _MOST_LINES:
                baton["reply"].append(line)
    except StopIteration as end:
        if baton["run"] == record:
            plans.write(storage, record, platform.emulated, (True, end.value))


def run(platform: "Platform", storage: "Storage", baton: "Baton") -> "Any":
    """Do what the baton needs. Returns the plan that is to run, if flash will not keep it."""
    emulated = platform.emulated
    try:
        if "read" in baton:
            _read_draft(platform, storage, baton.pop("read"), baton)
    except Mistake as mistake:
        baton["error"] = str(mistake)
    except MemoryError:
        baton["error"] = "the layout is too large to read on this board"
    except OSError as error:
        baton["error"] = f"flash could not be written ({error})"
    record = baton["run"] = baton["live" if "error" in baton else "run"]
    if plans.is_fresh(storage, record, emulated):
        return None
    compiled = compile_saved(storage.lines(record), emulated, platform.expect_stall)
    try:  # noqa: SIM105 (MicroPython has no contextlib)
        plans.write(storage, record, emulated, compiled)
    except OSError:
        pass
    return None if plans.is_fresh(storage, record, emulated) else compiled
