"""`log` and `watch`: recent events, and events as they happen."""

from blockpost.console.console import arguments
from blockpost.errors import Mistake
from blockpost.layout.named import read_named
from blockpost.layout.names import fold
from blockpost.logic.events import COUNT_MASK, NOTE, OFF_ON
from blockpost.logic.named import named_value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply
    from blockpost.logic.railroad import Railroad

_MOST_WIRES = 16


def event_text(railroad: "Railroad", number: int) -> str:
    events = railroad.events
    slot = number % events.size
    topic = events.topic[slot]
    if topic == NOTE:
        return events.notes.get(slot, "(an old note, no longer kept)")
    kind, key, words = events.kinds[topic], events.keys[topic], events.words[topic]
    value = events.value[slot]
    if words is None:
        text = str(value)
    elif value < 0:
        text = "none"
    else:
        text = (railroad.plan.table(words).names if isinstance(words, str) else words)[value]
    label = kind if kind == "system" else railroad.plan.table(kind).label(events.index[slot])
    return f"{label} {key}={text}"


class Watcher:
    def __init__(self, console: "Console") -> None:
        self._say = console.editor.interject
        self._railroad = console.railroad
        self._next = console.railroad.events.count
        self.everything = False
        self.wires: dict[str, tuple[int, str, int]] = {}
        self._values: dict[str, bool] = {}

    def carried(self) -> "tuple[bool, list[str]]":
        return self.everything, list(self.wires)

    def inherit(self, everything: bool, wires: "list[str]") -> None:
        """From the watcher of the layout before."""
        self.everything, self._next = everything, 0
        for name in wires:
            try:  # noqa: SIM105 (MicroPython has no contextlib)
                self.wires[name] = read_named(self._railroad.plan, name)
            except Mistake:
                pass
        self._say("* a new layout is live")

    def step(self) -> bool:
        railroad = self._railroad
        if self.wires:
            for name in sorted(self.wires):
                value = named_value(railroad, *self.wires[name])
                if value != self._values.get(name):
                    self._values[name] = value
                    self._say(f"* wire {name} value={OFF_ON[value]}")
                    return True
        behind = (railroad.events.count - self._next) & COUNT_MASK
        if not behind or not self.everything:
            return False
        missed = behind - railroad.events.size
        self._say(
            f"* missed {missed} events" if missed > 0 else "* " + event_text(railroad, self._next)
        )
        self._next = (self._next + max(missed, 1)) & COUNT_MASK
        return True

    def follow_events(self) -> None:
        if not self.everything:
            self.everything = True
            self._next = self._railroad.events.count


def watch(console: "Console", words: "list[str]") -> None:
    what = fold(words[0]) if words else "on"
    watcher = console.watcher or Watcher(console)
    if what == "wire" and len(words) > 1:
        wires = {name: read_named(console.railroad.plan, name) for name in words[1:]}
        if len(set(watcher.wires) | set(wires)) > _MOST_WIRES:
            raise Mistake(f"at most {_MOST_WIRES} named signals can be watched; type watch off")
        watcher.wires.update(wires)
    elif what not in ("on", "off") or len(words) > 1:
        raise Mistake("write: watch, watch wire NAME..., or watch off")
    elif what == "on":
        watcher.follow_events()
    console.watcher = None if what == "off" else watcher


def log(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 0, "log")
    railroad = console.railroad
    events = railroad.events
    last = events.count
    for number in range(max(0, last - events.size), last):
        if events.count - number <= events.size:  # else overwritten while we were printing
            time = events.time[number % events.size]
            yield f"{time // 1000}.{time % 1000:03d} {event_text(railroad, number)}"
