"""Keeps break before make on C/MRI nodes, whose outputs arrive late or not at all.

A node never says that it has its outputs. They count as delivered once they have been sent in
three turns that it answered. Until then a block's relay timer is held, and its dead time follows.
"""

from blockpost.compat import const, ints, load
from blockpost.layout.uses import outputs_on
from blockpost.logic.timers import CLOCK_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.io.scan import Io

_DELIVERED = const(-1)
_LOOK_AGAIN_MS = const(10)
_FEED_KEYS = ("relays", "tree", "feed", "polarity")


class Delivery:
    def __init__(self, io: "Io") -> None:
        railroad, wiring = io.railroad, io.wiring
        count = len(railroad.plan.blocks)
        self._timers = timers = railroad.timers
        self._dead_ms: int = railroad.plan.options["dead_time"]
        self._changed_at = ints(count, _DELIVERED, "i")
        self._nodes: list[tuple[Any, ...]] = [()] * count  # those that have each block's relays
        for driver in io.drivers:
            alone = (driver,)  # shared by its blocks, to save memory
            for kind, key, place, _ in outputs_on(wiring, driver.chip) if driver.remote else ():
                if kind == "output":
                    name = wiring.outputs[place][0]
                    block = load("layout.named").read_named(railroad.plan, name)[2]
                elif kind == "block" and key in _FEED_KEYS:
                    block = place * count // len(wiring.leads[kind, key])
                else:
                    continue
                nodes = self._nodes[block]
                if driver not in nodes:
                    self._nodes[block] = nodes + alone if nodes else alone
        group = [group[0] for group in timers.groups].index("relays")
        name, self._timer, self._go_on = timers.groups[group]
        timers.groups[group] = (name, self._timer, self._waited)
        for topic in ("fed", "reversed") + (("selected",) if wiring.get("block", "tree") else ()):
            railroad.events.listen("block", topic, self._changed)

    def has_relays(self, node: "Any") -> bool:
        return any(node in nodes for nodes in self._nodes)

    def _changed(self, block: int, _: int) -> None:
        if self._nodes[block]:
            self._changed_at[block] = self._timers.now

    def _waited(self, block: int) -> None:
        changed_at, wait_ms = self._changed_at[block], self._dead_ms
        if changed_at == _DELIVERED:
            self._go_on(block)
            return
        self._changed_at[block] = _DELIVERED
        for node in self._nodes[block]:
            # A failed node has failed its blocks, so nothing will be connected.
            if not node.failed and (changed_at - node.sent_at[0]) & CLOCK_MASK <= CLOCK_MASK >> 1:
                self._changed_at[block], wait_ms = changed_at, _LOOK_AGAIN_MS
        self._timers.start(self._timer + block, wait_ms)
