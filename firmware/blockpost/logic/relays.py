"""One-bit states that the log reports under the names of the relays they stand for."""

from blockpost.compat import ints, once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.events import Events


class Relays:
    """`names` go with bits 1, 2, 4...; later bits are not logged. `-LUR` is down while set."""

    @once
    def __init__(self, events: "Events", kind: str, count: int, names: str) -> None:
        self.bits = ints(count)
        self._events = events
        self._topics = {}
        for place, name in enumerate(names.split()):
            words = ("up", "down") if name[0] == "-" else ("down", "up")
            self._topics[1 << place] = events.declare(kind, name.lstrip("-"), words)

    def set(self, index: int, mask: int, on: object) -> None:
        changed = (~self.bits[index] if on else self.bits[index]) & mask
        self.bits[index] ^= changed
        while changed:
            bit = changed & -changed
            changed ^= bit
            if bit in self._topics:
                self._events.emit(self._topics[bit], index, 1 if on else 0)
