"""The wiring that a layout has so far, read even if added cabs have made its lists too short."""

from collections.abc import Iterator
from typing import NamedTuple

from blockpost.compat import load
from blockpost.errors import Mistake
from blockpost.layout.build import Builder
from blockpost.layout.complete import WIRED_KINDS
from blockpost.layout.pins import read_leads
from blockpost.layout.plan import Plan
from blockpost.layout.statement import Statement, kind_module
from blockpost.layout.table import NONE
from blockpost.layout.values import LIST
from blockpost.layout.wiring import PER_CAB, Chip, width_of
from blockpost_host.errors import Failure
from blockpost_host.files import located

KINDS = (*WIRED_KINDS, "system")


class Slot(NamedTuple):
    """One key of one object."""

    kind: str
    row: int
    key: str


def shape(kind: str, key: str) -> tuple[int, int]:
    """A key's role and declared width."""
    return next((role, width) for name, role, width in kind_module(kind).PINS if name == key)


def count_of(plan: Plan, kind: str) -> int:
    return 1 if kind == "system" else len(plan.table(kind))


def label(plan: Plan, kind: str, row: int) -> str:
    return kind if kind == "system" else plan.table(kind).label(row)


def wired_slots(plan: Plan) -> Iterator[tuple[Slot, list[int]]]:
    for (kind, key), leads in plan.wiring.leads.items():
        if kind == "node":
            continue  # its lists have no set width
        width = width_of(shape(kind, key)[1], len(plan.cabs))
        for row in range(count_of(plan, kind)):
            own = list(leads[row * width : (row + 1) * width])
            if max(own) != NONE:
                yield Slot(kind, row, key), own


def is_node(chip: Chip) -> bool:
    """Is it a C/MRI node that this board polls?"""
    return "definition" in chip.settings


def bus_gpios(bus: dict[str, int]) -> dict[str, int]:
    keys = kind_module("bus").keys_for(["bus", bus["type"]])
    return {key[0]: bus[key[0]] for key in keys if key[1] == LIST and bus[key[0]] is not None}


def chip_gpios(chip: Chip) -> dict[str, list[int]]:
    """The Pico's pins that work a chip, by key."""
    keys = getattr(load("layout.parts." + chip.part), "KEYS", ())
    given = {key[0]: chip.settings[key[0]] for key in keys if key[1] == LIST}
    return {key: [v] if isinstance(v, int) else v for key, v in given.items() if v is not None}


class Survey:
    def __init__(self, lines: list[str], source: str) -> None:
        self.lines = lines
        self.source = source
        self.statements = [Statement(text, number) for number, text in enumerate(lines, 1)]
        self.builder = Builder(lines).run()
        short = self._set_aside_short_lists() if self.builder.mistakes else []
        if self.builder.mistakes:
            raise Failure("\n".join(located(source, self.builder.mistakes)))
        self.plan = self.builder.plan
        self.leads = dict(wired_slots(self.plan))
        self.homes: dict[tuple[str, int], Statement] = {}  # each object's first `wire` line
        self.written: dict[Slot, Statement] = {}  # includes keys that say `none`
        for statement in self.statements:
            if statement.kind == "wire":
                owner = self._owner(statement)
                self.homes.setdefault(owner, statement)
                for key, items in statement.values.items():
                    if Slot(*owner, key) not in self.written or items[0].lower() != "none":
                        self.written[Slot(*owner, key)] = statement
        self.gaps = []  # slots that lack the pins of new cabs
        for statement, key, leads in short:
            slot = Slot(*self._owner(statement), key)
            if slot in self.leads:
                raise self._refusal(statement, f"{key}= is also wired on another line; keep one")
            self.leads[slot] = self._spread(statement, key, leads)
            self.written[slot] = statement
            self.gaps.append(slot)

    def _owner(self, statement: Statement) -> tuple[str, int]:
        kind = statement.name
        return kind, 0 if kind == "system" else self.plan.table(kind).find(statement.head[1])

    def _refusal(self, statement: Statement, cause: str) -> Failure:
        return Failure(f"{self.source}:{statement.line}: {cause}")

    def _set_aside_short_lists(self) -> list[tuple[Statement, str, list[int]]]:
        plan = self.builder.plan
        lines, short = list(self.lines), []
        for statement in self.statements:
            if statement.kind != "wire" or statement.mistakes:
                continue
            rest = Statement(lines[statement.line - 1])
            for key, items in statement.values.items():
                declared = shape(statement.name, key)[1]
                try:
                    leads = read_leads(plan.wiring, items)
                except Mistake:
                    continue  # the builder says why
                width, given = width_of(declared, len(plan.cabs)), len(leads) - leads.count(NONE)
                if declared < 0 and 0 < given < width and len(leads) <= width:
                    short.append((statement, key, leads))
                    del rest.values[key]
                    lines[statement.line - 1] = str(rest)
        self.builder = Builder(lines).run()
        return short

    def _spread(self, statement: Statement, key: str, leads: list[int]) -> list[int]:
        """Every pin stays with the cab that it was soldered to."""
        cabs = self.plan.cabs
        declared = shape(statement.name, key)[1]
        width = width_of(declared, len(cabs))
        old = self.powered_cabs() or list(range(len(leads)))
        if declared != PER_CAB or len(leads) == width:
            return leads + [NONE] * (width - len(leads))
        if len(old) != len(leads):
            cause = f"cannot tell which of cabs {','.join(cabs.names)} these {key}= pins serve"
            raise self._refusal(statement, cause + "; write none in the place of each new cab")
        by_cab = dict(zip(old, leads, strict=True))
        return [by_cab.get(cab, NONE) for cab in range(width)]

    def powered_cabs(self) -> list[int]:
        """Cabs whose track power is wired, and so were there when the blocks were wired."""
        return [
            cab
            for cab in range(len(self.plan.cabs))
            if Slot("cab", cab, "pwm") in self.leads or Slot("cab", cab, "limits") in self.leads
        ]
