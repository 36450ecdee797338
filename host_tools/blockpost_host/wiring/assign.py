"""Gives a pin to everything that lacks one, by the simplest hardware that is enough."""

from dataclasses import dataclass

from blockpost.layout.generate import GPIO_CABS
from blockpost.layout.names import fold
from blockpost.layout.statement import Statement
from blockpost.layout.table import NONE
from blockpost.layout.wiring import ADC, PWM, width_of
from blockpost_host.errors import Failure
from blockpost_host.wiring.meanings import meaning
from blockpost_host.wiring.nodes import NodeFull, Nodes
from blockpost_host.wiring.pool import Means, NoPins, Pool
from blockpost_host.wiring.survey import Slot, Survey, is_node, label, shape
from blockpost_host.wiring.wants import Wants

_HEADING = "# Wiring. A pin marked ! is active low."


@dataclass
class Wired:
    survey: Survey  # of the finished layout
    added: int  # pins
    moves: list[str]
    overflow: int = 0  # pins for which the nodes had no room


def _as_ranges(pins: list[str]) -> list[str]:
    runs: list[tuple[str, int, int]] = []
    for pin in pins:
        stem = pin.rstrip("0123456789")
        number = int(pin[len(stem) :] or NONE)
        if runs and number > 0 and runs[-1][0] == stem and runs[-1][2] == number - 1:
            runs[-1] = (stem, runs[-1][1], number)
        else:
            runs.append((stem, number, number))
    return [stem + f"{a}" * (a != NONE) + f"-{b}" * (b > a) for stem, a, b in runs]


class _Attempt:
    """Raises NoPins if these means are not enough."""

    def __init__(self, survey: Survey, slots: list[Slot], means: Means) -> None:
        self._survey = survey
        self._pool = pool = Pool(survey, means)
        self.pins: dict[Slot, list[str]] = {}  # every slot that changes
        self.moves: list[str] = []
        self._habits = {
            (slot.kind, slot.key, self._on_node(max(leads))): max(leads) & 1
            for slot, leads in survey.leads.items()
        }
        waiting = [
            (slot, place)
            for slot in survey.gaps + slots
            for place, pin in enumerate(self._pins_of(slot))
            if pin == "none"
        ]
        self.added = len(waiting)
        self._nodes = nodes = Nodes(survey, means.move)
        nodes.place(waiting, means.remote)
        self.overflow = nodes.overflow
        means.evicted += nodes.displaced
        # Buses can use only certain pins, so they choose first.
        if means.chains:
            pool.bus("spi")
        for role in (PWM, ADC):
            chosen = [(s, p) for s, p in waiting if shape(s.kind, s.key)[0] == role]
            chosen.sort(key=lambda lead: lead[0].key != "servo")
            for done, (slot, place) in enumerate(chosen):
                self._give(slot, place, len(chosen) - done)
        for slot, place in waiting:
            if self.pins[slot][place] == "none":
                self._give(slot, place)
        for slot, place in means.evicted:  # rehousing one may evict another
            old = self._pins_of(slot)[place]
            self._give(slot, place)
            what = f"{label(survey.plan, slot.kind, slot.row)} {slot.key}"
            self.moves.append(f"move {what} from {old} to {self.pins[slot][place]}")

    def _pins_of(self, slot: Slot) -> list[str]:
        if slot not in self.pins:
            plan = self._survey.plan
            width = width_of(shape(slot.kind, slot.key)[1], len(plan.cabs))
            leads = self._survey.leads.get(slot, [NONE] * width)
            self.pins[slot] = ["none" if n == NONE else plan.wiring.lead_name(n) for n in leads]
        return self.pins[slot]

    def _on_node(self, lead: int) -> bool:
        return is_node(self._survey.plan.wiring.chip_of(lead >> 1))

    def _inverted(self, slot: Slot, place: int, on_node: bool) -> bool:
        """As it was before; else like its neighbours, or like the same key elsewhere."""
        own = self._survey.leads.get(slot)
        if own:
            return bool((max(own) if own[place] == NONE else own[place]) & 1)
        usual = meaning(slot.kind, slot.key).circuit.active_low and not on_node
        return bool(self._habits.get((slot.kind, slot.key, on_node), usual))

    def _give(self, slot: Slot, place: int, knobs_waiting: int = 1) -> None:
        on_node = self._nodes.pins.get((slot, place))
        pin = on_node or self._pool.take(slot, knobs_waiting)
        self.pins[slot][place] = "!" * self._inverted(slot, place, bool(on_node)) + pin

    def lines(self) -> list[str]:
        """Lines that change are tidied; all others stay as they were written."""
        survey = self._survey
        lines, new = list(survey.lines), list(self._pool.bus_statements)

        def amend(statement: Statement, key: str, value: object) -> None:
            amended = Statement(lines[statement.line - 1])
            amended.values[key] = value
            lines[statement.line - 1] = str(amended)

        chips = {fold(s.name): s for s in survey.statements if s.kind == "chip"}
        for bank in self._pool.banks:
            if not bank.chip:
                new.append(
                    str(Statement(bank.statement + f" count={bank.count}" * (bank.count > 0)))
                )
            elif bank.size != bank.chip.count:
                amend(chips[fold(bank.name)], "count", bank.count)
        fresh: dict[tuple[str, int], str] = {}
        for slot, pins in self.pins.items():
            owner, items = (slot.kind, slot.row), _as_ranges(pins)
            if home := survey.written.get(slot) or survey.homes.get(owner):
                amend(home, slot.key, items)
            else:
                head = fresh.get(owner) or f"wire {label(survey.plan, *owner)}"
                fresh[owner] = f"{head} {slot.key}={','.join(items)}"
        if not survey.homes:
            lines += [""] * bool(lines[-1].strip()) + [_HEADING]
        return lines + new + list(fresh.values())


def _guard_trees(survey: Survey) -> None:
    """A tree picks a cab by its place in the order, which a new cab must not change."""
    old = survey.powered_cabs()
    if old != list(range(len(old))) and any(slot.key == "tree" for slot in survey.leads):
        cabs = survey.plan.cabs
        new = min(set(range(len(cabs))) - set(old))
        raise Failure(
            f"{survey.source}:{cabs['line'][new]}: {cabs.label(new)} would take another cab's"
            f" place in the relay trees; give it a name that comes after {cabs.names[old[-1]]}"
        )


def _simplest(survey: Survey, everything: bool, move: bool) -> _Attempt | None:
    wants = Wants(survey)
    full = wants.slots(everything, frugal=False)
    if not full and not survey.gaps:
        return None
    has_chain = any(chip.part in ("hc165", "hc595") for chip in survey.plan.wiring.chips)
    frugal = full if everything or has_chain else wants.slots(False, frugal=True)
    many = len(survey.plan.cabs) > GPIO_CABS
    # A cab's buttons are the last to leave its knob for a node.
    remotes: list[tuple[str, ...]] = [()]
    if any(map(is_node, survey.plan.wiring.chips)):
        remotes += [("system",), ("system", "cab")]
    ways = [(slots, False, many, remote) for slots in (full, frugal) for remote in remotes]
    ways += [(full, True, many, remotes[-1]), (full, True, True, remotes[-1])]
    lacking = ""
    for moving in sorted({False, move}):
        for slots, chains, pwm_chips, remote in ways:
            try:
                attempt = _Attempt(survey, slots, Means(chains, pwm_chips, moving, remote))
            except NodeFull:
                if moving == move:
                    raise
            except NoPins as purpose:
                lacking = str(purpose)
            else:
                return attempt if attempt.added else None
    fix = "free some by hand" if move else "--move makes room, and lists the wires to be moved"
    board = "Pi" if survey.plan.wiring.board == "pi" else "Pico"
    raise Failure(f"{survey.source}: the {board} has no pins left for {lacking}; {fix}")


def assign(lines: list[str], source: str, everything: bool = False, move: bool = False) -> Wired:
    """Repeats until nothing is added, so that wiring the result again changes nothing."""
    wired = Wired(Survey(lines, source), 0, [])
    if wired.survey.plan.table("node"):
        return wired  # its own statement lists its pins
    if not wired.survey.plan.blocks:
        raise Failure(f"{source}:1: the layout has no blocks; add a line such as: track A B C")
    _guard_trees(wired.survey)
    while attempt := _simplest(wired.survey, everything, move):
        survey = Survey(attempt.lines(), source)
        added, overflow = wired.added + attempt.added, wired.overflow + attempt.overflow
        wired = Wired(survey, added, wired.moves + attempt.moves, overflow)
    return wired
