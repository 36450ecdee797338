"""Announces each change of state to its listeners, and keeps the latest for the log."""

from blockpost.compat import const, ints, once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.timers import Timers

    Listener = Callable[[int, int], None]
    Words = tuple[str, ...] | str | None

NOTE = const(0)
COUNT_MASK = const(0xFFFFFFF)
NO_YES = ("no", "yes")
OFF_ON = ("off", "on")


class Events:
    """An event is three small integers, (topic, object, value), so emitting allocates nothing."""

    @once
    def __init__(self, timers: "Timers", least_size: int) -> None:
        size = 128
        while size < least_size:
            size *= 2
        self.size = size
        self.count = 0  # events logged so far; the latest is in slot (count - 1) % size
        self.kinds: list[str] = []  # these three by topic
        self.keys: list[str] = []
        self.words: list[Words] = []
        self.topic = bytearray(size)
        self.index = ints(size)
        self.value = ints(size)
        self.time = ints(size, 0, "i")
        self.notes: dict[int, str] = {}  # by slot
        self._timers = timers
        self._logged = bytearray()
        self._listeners: list[tuple[Listener, ...]] = []
        self.declare("note", "", None)

    def declare(self, kind: str, key: str, words: "Words", logged: bool = True) -> int:
        """Make a topic. Its value picks one of `words`, or an object if `words` names a kind."""
        self.kinds.append(kind)
        self.keys.append(key)
        self.words.append(words)
        self._logged.append(logged)
        self._listeners.append(())
        return len(self.keys) - 1

    def listen(self, kind: str, key: str, listener: "Listener") -> None:
        """`listener(index, value)` is called from inside the change, so it must be brief."""
        topic = list(zip(self.kinds, self.keys)).index((kind, key))
        self._listeners[topic] += (listener,)

    def emit(self, topic: int, index: int, value: int) -> None:
        if self._logged[topic]:
            slot = self.count & (self.size - 1)
            self.topic[slot] = topic
            self.index[slot] = index
            self.value[slot] = value
            self.time[slot] = self._timers.now
            self.count = (self.count + 1) & COUNT_MASK
        listeners, place = self._listeners[topic], 0
        while place < len(listeners):  # `for` would put this call's frame on the heap
            listeners[place](index, value)
            place += 1

    def note(self, text: str) -> None:
        """Log a sentence. This allocates, so it is for what is out of the ordinary."""
        if len(self.notes) >= 24:  # bounded: the oldest gives way
            newest = self.count - 1
            del self.notes[max(self.notes, key=lambda slot: (newest - slot) % self.size)]
        self.notes[self.count & (self.size - 1)] = text
        self.emit(NOTE, 0, 0)
