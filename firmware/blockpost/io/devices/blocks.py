"""Detectors, sensors, cab relays, polarity relays and the panel lamps of blocks."""

from blockpost.compat import once
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        railroad, wiring = io.railroad, io.wiring
        self._set = io.outputs.set
        self._feeds = railroad.feeds
        self._cabs = len(railroad.plan.cabs)
        self._blocks = len(railroad.plan.blocks)
        self._relays = wiring.get("block", "relays")
        self._tree = wiring.get("block", "tree")
        self._connect = wiring.get("block", "connect")
        self._disconnect = wiring.get("block", "disconnect")
        self._io = io
        self._unbiased = railroad.unbiased
        detect = self._detect if self._unbiased else railroad.occupancy.detect
        io.bind("block", "detector", detect)
        io.inputs.warn_of(detect, railroad.control.foresee)
        io.bind("block", "stop", railroad.orders.stop_sensor)
        io.bind("block", "gap", railroad.following.gap_sensor)
        io.bind_button("block", "button", railroad.taking.choose)
        if railroad.obstructions:
            io.bind("block", "obstructed", railroad.obstructions.sense)
        listen = railroad.events.listen
        if self._relays:
            listen("block", "fed", self._switch)
        if self._tree:
            listen("block", "selected", self._select)
        if self._connect and self._disconnect:
            listen("block", "pulsed", self._pulse)
            io.on_start.append(railroad.feeds.sweep)
        self._follow("feed", "fed", NONE)
        self._follow("powered", "fed", NONE)
        self._follow("polarity", "reversed", 0)
        self._follow("occupied", "occupied", 0)
        io.on_start.append(self._start)

    def _detect(self, block: int, on: int) -> None:
        assert self._unbiased
        self._io.railroad.occupancy.detect(block, on)
        self._unbiased.detector_changed(block)

    @once
    def _follow(self, key: str, topic: str, off: int) -> None:
        leads = self._io.wiring.get("block", key)
        if leads:
            listener = lambda block, value: self._set(leads[block], value != off)  # noqa: E731
            self._io.railroad.events.listen("block", topic, listener)

    @once
    def _start(self) -> None:
        for block, lead in enumerate(self._io.wiring.get("block", "occupied") or ()):
            self._set(lead, self._io.railroad.occupancy.state[block] != 0)

    def _switch(self, block: int, fed: int) -> None:
        assert self._relays
        self._set(self._relays[block * self._cabs + self._feeds.pulsed[block]], fed != NONE)

    def _select(self, block: int, cab: int) -> None:
        assert self._tree
        width = len(self._tree) // self._blocks
        for bit in range(width):
            self._set(self._tree[block * width + bit], cab >> bit & 1)

    def _pulse(self, block: int, pulsed: int) -> None:
        assert self._connect and self._disconnect
        making = self._feeds.fed[block] != NONE
        for cab in range(self._cabs):
            self._set(self._connect[block * self._cabs + cab], cab == pulsed and making)
            self._set(self._disconnect[block * self._cabs + cab], cab == pulsed and not making)
