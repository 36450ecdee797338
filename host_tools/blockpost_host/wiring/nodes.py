"""Puts wires on the C/MRI nodes that a layout declares, with neighbours on the same node."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from blockpost.layout.plan import Plan
from blockpost.layout.table import NONE
from blockpost.layout.uses import is_lamp
from blockpost.layout.wiring import IN, OUT, Chip
from blockpost_host.errors import Failure
from blockpost_host.wiring.survey import Slot, Survey, is_node, shape

Wire = tuple[Slot, int]  # and its place in that key's list
_Key = TypeVar("_Key")

_COILS = ("coils", "connect", "disconnect")
_FEEDS = ("relays", "tree", "feed", "polarity", "connect", "disconnect")
_AT_CONTROLLER = NONE  # the site of cabs and of the system


class NodeFull(Failure):
    """Wires must be moved off a node."""


def _role(slot: Slot) -> int:
    return shape(slot.kind, slot.key)[0]


def _is_feed(slot: Slot) -> bool:
    return slot.kind == "block" and slot.key in _FEEDS


def may_go_on_node(slot: Slot) -> bool:
    """What `check` allows there, less the stop button, which must not wait for a poll."""
    if _role(slot) == IN:
        return (slot.kind, slot.key) != ("system", "stop")
    harmless = slot.key not in _COILS and slot.kind != "cab"
    return _role(slot) == OUT and (harmless or is_lamp(slot.key))


def _site(plan: Plan, slot: Slot) -> int:
    """The block where the object stands."""
    if slot.kind in ("cab", "system"):
        return _AT_CONTROLLER
    if slot.kind == "block":
        return slot.row
    table = plan.table(slot.kind)
    if slot.kind in ("signal", "exit"):
        return int(table["at"][slot.row]) >> 1
    turnout = slot.row if slot.kind == "turnout" else table["turnout"][slot.row]
    return int(plan.turnouts["end"][turnout]) >> 1


def _grouped(wires: Iterable[Wire], key: Callable[[Slot], _Key]) -> dict[_Key, list[Wire]]:
    groups: dict[_Key, list[Wire]] = {}
    for wire in wires:
        groups.setdefault(key(wire[0]), []).append(wire)
    return groups


def _along_track(plan: Plan, anchors: list[int]) -> Iterator[tuple[int, int]]:
    """Each block, with the neighbour that it was reached from.

    Outward from all the anchors at once, so that a block follows the nearest; other track one
    line at a time.
    """
    seen = set()
    for starts in (anchors, *([block] for block in range(len(plan.blocks)))):
        pending = deque((block, block) for block in starts)
        while pending:
            block, before = pending.popleft() if starts is anchors else pending.pop()
            if block not in seen:
                seen.add(block)
                yield block, before
                ends = plan.entries(2 * block + 1) + plan.entries(2 * block)
                pending.extend((end >> 1, block) for end in ends)


@dataclass
class _Node:
    chip: Chip
    free: dict[int, deque[int]]  # by role

    def holds(self, wires: list[Wire]) -> bool:
        needed = Counter(_role(slot) for slot, _ in wires)
        return all(len(self.free[role]) >= count for role, count in needed.items())


class Nodes:
    def __init__(self, survey: Survey, move: bool) -> None:
        self._survey = survey
        self._move = move
        self.pins: dict[Wire, str] = {}
        self.displaced: list[Wire] = []  # were on a node, and must leave it
        self.overflow = 0  # wires along the track that found no room
        wiring = survey.plan.wiring
        taken = {lead >> 1 for leads in survey.leads.values() for lead in leads}
        taken.update(lead >> 1 for _, lead in wiring.outputs)
        self._nodes: dict[Chip, _Node] = {}
        for chip in filter(is_node, wiring.chips):
            inputs = 8 * chip.settings["input_bytes"]
            free: dict[int, deque[int]] = {IN: deque(), OUT: deque()}
            for pin in range(chip.count):
                if chip.first + pin not in taken:
                    free[IN if pin < inputs else OUT].append(pin)
            self._nodes[chip] = _Node(chip, free)

    def _node_of(self, wire: Wire) -> _Node | None:
        lead = self._survey.leads[wire[0]][wire[1]]
        return self._nodes.get(self._survey.plan.wiring.chip_of(lead >> 1))

    def _soldered(self, slots: Iterable[Slot]) -> list[Wire]:
        return [
            (slot, place)
            for slot in slots
            for place, lead in enumerate(self._survey.leads.get(slot, ()))
            if lead != NONE
        ]

    def _put(self, node: _Node, wires: list[Wire]) -> None:
        for wire in wires:
            self.pins[wire] = f"{node.chip.name}.{node.free[_role(wire[0])].popleft()}"

    def _unbound(self, block: int, feeds: list[Wire]) -> list[Wire]:
        """Of a block's new relays, those that are still to be given a node, all the same one."""
        old = self._soldered(Slot("block", block, key) for key in _FEEDS)
        node = self._node_of(old[0]) if old else None
        allowed = all(may_go_on_node(slot) for slot, _ in feeds)
        if not node:
            return feeds if allowed and not old else []
        if allowed and node.holds(feeds):
            self._put(node, feeds)
            return []
        if not self._move:
            blocks = self._survey.plan.blocks
            raise NodeFull(
                f"{self._survey.source}:{blocks['line'][block]}: the relays of"
                f" {blocks.label(block)} must stay together, and {node.chip.name} cannot take the"
                " new ones; --move makes room, and lists the wires to be moved"
            )
        self.displaced += old
        for slot, place in old:
            node.free[OUT].append((self._survey.leads[slot][place] >> 1) - node.chip.first)
        return sorted(old + feeds) if allowed else []

    def _place_site(self, wires: list[Wire], nodes: list[_Node]) -> None:
        """An object is split only if no node holds it, and a key or a block's relays never."""
        for own in _grouped(wires, lambda slot: slot[:2]).values():
            choices = [node for node in nodes if node.holds(own)][:1] or nodes
            for bundle in _grouped(own, lambda slot: _is_feed(slot) or slot.key).values():
                if node := next((node for node in choices if node.holds(bundle)), None):
                    self._put(node, bundle)
                elif _site(self._survey.plan, bundle[0][0]) != _AT_CONTROLLER:
                    self.overflow += len(bundle)

    def place(self, waiting: list[Wire], remote: tuple[str, ...]) -> None:
        """Of the kinds that stand at the controller, only those in `remote` are placed."""
        if not self._nodes:
            return
        plan = self._survey.plan
        wires = []
        feeds = _grouped((wire for wire in waiting if _is_feed(wire[0])), lambda slot: slot.row)
        for block, own in feeds.items():
            wires += self._unbound(block, own)
        for slot, place in waiting:
            stays = _site(plan, slot) == _AT_CONTROLLER and slot.kind not in remote
            if may_go_on_node(slot) and not stays and not _is_feed(slot):
                wires.append((slot, place))
        sites = _grouped(wires, lambda slot: _site(plan, slot))
        homes: dict[int, _Node] = {}
        for wire in self._soldered(self._survey.leads):
            if node := self._node_of(wire):
                homes.setdefault(_site(plan, wire[0]), node)
        order = list(_along_track(plan, [site for site in homes if site != _AT_CONTROLLER]))
        for site, before in [*order, (_AT_CONTROLLER, _AT_CONTROLLER)]:
            own = sites.get(site, [])
            nodes = sorted(self._nodes.values(), key=lambda node: node is not homes.get(before))
            if site not in homes:
                nodes.sort(key=lambda node: not node.holds(own))
            homes[site] = nodes[0]
            self._place_site(own, nodes)
