"""Turns the lines of a layout into a plan, finding every mistake in one pass."""

from blockpost.compat import load
from blockpost.errors import Mistake
from blockpost.layout import values
from blockpost.layout.limits import MAX_LINE_BYTES, MAX_MISTAKES, MAX_OF_A_KIND, TooMuch
from blockpost.layout.names import choose, fold
from blockpost.layout.plan import LEGS, SIDES, Plan
from blockpost.layout.stages import KINDS, STAGES
from blockpost.layout.statement import Statement, kind_module
from blockpost.layout.table import NONE, Table
from blockpost.layout.text import rough_words, split_line
from blockpost.layout.wiring import Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

_HINTED_MISTAKES = 50  # a hint searches every name, so a hopeless file gets few


def _stage_of(text: str) -> int:
    if text.lstrip(" ")[:1] in "#" and len(text) <= MAX_LINE_BYTES // 4 and min(text + " ") == " ":
        return len(STAGES)  # a blank line or a sound comment is in none
    kind = "".join(text.split(None, 1)[:1]).lower()
    if kind not in KINDS:
        try:
            kind = fold("".join(split_line(text)[0][:1]))  # odd spaces or quotes
        except Mistake:
            return 0
    for stage, kinds in enumerate(STAGES):
        if kind in kinds:
            return stage
    return 0


class Builder:
    """Run `steps()` to its end; `plan` is then usable if `mistakes` is empty.

    With `generate`, a layout that is not fully wired gets the emulator's wiring instead.
    """

    def __init__(self, lines: "Sequence[str]", generate: bool = False) -> None:
        self.lines = lines
        self.generate = generate
        self.plan = Plan(Wiring())
        self.mistakes: list[tuple[int, str]] = []
        self.warnings: list[tuple[int, str]] = []
        self.unwired: list[tuple[int, str]] = []
        self.scratch: dict[str, Any] = {}  # what a kind keeps between its statements
        self._unread: set[str] = set()  # words of lines that could not be read
        self._doubted: set[str] = set()  # names on any line that has a mistake
        self._last_line = 0

    def steps(self) -> "Iterator[None]":
        """Yields after each small piece of work, so that the scan can go on meanwhile."""
        try:
            stages = bytearray(len(self.lines))
            for stage, kinds in enumerate(STAGES):
                used = ["option", "block", "turnout"]  # these finish even if none is written
                for number, text in enumerate(self.lines):
                    if not stage:
                        stages[number] = _stage_of(text)
                        yield
                    if stages[number] == stage:
                        kind = self.add(Statement(text, number + 1))
                        if kind not in used:
                            used.append(kind)
                        yield
                for kind in kinds:
                    if kind in used and hasattr(kind_module(kind), "finish"):
                        yield from kind_module(kind).finish(self)
            if not self.mistakes:
                yield from load("layout.complete").complete(self)
        except TooMuch as limit:
            self.mistakes.append(limit.args)
        self.mistakes = sorted(set(self.mistakes))

    def run(self) -> "Builder":
        for _ in self.steps():
            pass
        return self

    def problems(self) -> "list[tuple[int, str]]":
        """What keeps the plan from running: mistakes, or wiring that is neither given nor made."""
        return self.mistakes or ([] if self.generate else self.unwired)

    def add(self, statement: Statement) -> str:
        for mistake in statement.mistakes:
            self.complain(statement.line, mistake)
        if statement.kind:
            try:
                kind_module(statement.kind).add(self, statement)
            except Mistake as mistake:
                self.complain(statement.line, str(mistake))
        elif statement.mistakes:
            self._unread.update(self._words(statement.line))
        return statement.kind

    def _words(self, line: int) -> "list[str]":
        return rough_words(self.lines[line - 1]) if line <= len(self.lines) else []

    def complain(self, line: int, cause: str) -> None:
        """An empty cause stands for a mistake that only follows from another."""
        if line != self._last_line:
            self._last_line = line
            self._doubted.update([w.split("=")[-1].split(".")[0] for w in self._words(line)])
        if not cause:
            return
        if len(self.mistakes) >= MAX_MISTAKES:
            raise TooMuch(line, f"more than {MAX_MISTAKES} mistakes; is this a layout file?")
        self.mistakes.append((line, cause))

    def unread(self, name: str) -> bool:
        """Might a line that could not be read have declared this name?"""
        return fold(name) in self._unread

    def doubted(self, name: str) -> bool:
        """Is this name on a line that has a mistake?"""
        return fold(name) in self._doubted

    def new_row(self, table: Table, name: str, line: int) -> int:
        if len(table) >= MAX_OF_A_KIND:
            raise TooMuch(line, f"more than the limit of {MAX_OF_A_KIND} {table.kind}s")
        index = table.add(name)
        table.set("line", index, line)
        return index

    def declare(self, statement: Statement) -> int:
        """Give a named statement its row, with every flag and key as a column."""
        table = self.plan.table(statement.kind)
        index = table.find(statement.name)
        if index != NONE:
            first = table["line"][index]
            raise Mistake(
                f"{table.label(index)} is already declared on line {first}; merge the two"
            )
        index = self.new_row(table, statement.name, statement.line)
        self.fill(table, index, statement)
        return index

    def fill(self, table: Table, index: int, statement: Statement) -> None:
        """A value that is missing or mistaken becomes its default, or None."""
        for flag in getattr(kind_module(statement.kind), "FLAGS", ()):
            table.set(flag, index, flag in statement.flags)
        for key in statement.keys:
            value = None if key[2] == values.REQUIRED else key[2]
            if key[0] in statement.values:
                value = self._resolve(key, statement.values[key[0]], statement.line)
            table.set(key[0], index, value)

    def _resolve(self, key: "values.Key", value: "Any", line: int) -> "Any":
        if key[1] == values.NAMES:
            found = tuple([self._resolve(("", values.NAME, None, key[3]), v, line) for v in value])
            return None if None in found else found
        try:
            if key[1] == values.NAME:
                return self.need(key[3], value)
            return self.end(value) if key[1] == values.END else value
        except Mistake as mistake:
            self.complain(line, str(mistake))
            return None

    def need(self, kind: str, name: str) -> int:
        table = self.plan.table(kind)
        if self._unread and table.find(name) == NONE and self.unread(name):
            raise Mistake("")
        try:
            return table.need(name, len(self.mistakes) < _HINTED_MISTAKES)
        except Mistake as absent:
            if kind != "block" or str(absent).endswith("?"):
                raise
            raise Mistake(f"{absent}; if it is new, add the line: block {name}") from None

    def end(self, text: str) -> int:
        """`A.east` as a block end."""
        name, dot, side = text.partition(".")
        block = self.need("block", name)
        if not dot:
            raise Mistake(f"{name} has two ends; write {name}.east or {name}.west")
        return 2 * block + choose(side, SIDES, "block end")

    def port(self, text: str) -> int:
        """`A.east` or `T1.reverse` as a port."""
        name, _, part = text.partition(".")
        plan = self.plan
        is_block, is_turnout = plan.blocks.find(name) != NONE, plan.turnouts.find(name) != NONE
        if is_block if is_block != is_turnout else fold(part) not in LEGS:
            return self.end(text)
        turnout = self.need("turnout", name)
        if not part:
            raise Mistake(f"{name} is a turnout; write {name}.normal or {name}.reverse")
        return plan.leg(turnout, choose(part, LEGS, "turnout leg"))
