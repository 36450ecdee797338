"""What it means for the railroad when a chip fails, or comes back.

a block's detector, sensors or relays    the block fails: it reads occupied, and is disconnected
a switch machine, a lock, an autoswitch  the block that the turnout lies in fails
a cab's throttle or power                the cab fails: it is cut, and disconnected
a relay that may have stuck closed       so does the cab that it was closed to
the stop button                          so does every cab
a lamp                                   nothing but a line in the log
"""

from blockpost.compat import const, load
from blockpost.layout.plan import BY_FINGER
from blockpost.layout.table import NONE
from blockpost.layout.uses import is_lamp
from blockpost.layout.wiring import IN
from blockpost.logic.queue import Queue

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.io.driver import Driver
    from blockpost.io.scan import Io

_LEADS_A_STEP = const(32)
_CAB_KEYS = ("throttle", "pwm", "polarity", "bridge", "limits", "overload")
# These inputs keep their last value, or with none are taken to be at rest: a change would ask for
# something. Every other reads off: buttons let go, contacts open.
_AT_REST = {
    "detector": 0,
    "direction": 0,
    "lever": 0,
    "padlock": 1,
    "mate_padlock": 1,
    "door": 1,
    "obstructed": 0,
}


class Faults:
    """Looks through the wiring a little at a time, ahead of all other work."""

    def __init__(self, io: "Io") -> None:
        self._io = io
        self._railroad = io.railroad
        self._reviews: list[Iterator[None]] = []
        self._blocks: dict[int, int] = {}  # how many failed chips each depends on
        self._cabs: dict[int, int] = {}
        self._turnouts: dict[int, int] = {}
        self._losses: dict[Driver, _Loss] = {}
        self._found = bytearray(len(io.inputs.raw))  # pins whose next change is nobody's doing
        self._queue = Queue(1, self._step)
        io.railroad.queues.insert(0, self._queue)

    def changed(self, driver: "Driver") -> None:
        if not driver.failed:
            self._note_found(driver)
        self._reviews.append(self._fail(driver) if driver.failed else self._restore(driver))
        if self._io.inputs.priming:  # its inputs must be stood in for before they are first told
            for _ in self._reviews.pop():
                pass
        else:
            self._queue.put(0)

    def _note_found(self, driver: "Driver") -> None:
        """As at power-up, a chip's first values are positions found, and not buttons pressed."""
        inputs, chip = self._io.inputs, driver.chip
        end = min((chip.first + chip.count + 7) >> 3, len(self._found))
        for place in range(chip.first >> 3, end):
            self._found[place] = inputs.raw[place] ^ inputs.told[place]

    def was_found(self, lead: int) -> bool:
        """Ask once for each change."""
        found = self._found[lead >> 4] & 1 << (lead >> 1 & 7)
        self._found[lead >> 4] ^= found
        return found != 0

    def _step(self, _: int) -> None:
        try:
            next(self._reviews[0])
        except StopIteration:
            self._reviews.pop(0)
        if self._reviews:
            self._queue.put(0)

    def _fail(self, driver: "Driver") -> "Iterator[None]":
        wiring = self._io.wiring
        loss = self._losses[driver] = _Loss()
        low, high = 2 * driver.chip.first, 2 * (driver.chip.first + driver.chip.count)
        for (kind, key), leads in wiring.leads.items():
            if is_lamp(key):
                continue
            for place in range(len(leads)):
                lead = leads[place]
                if low <= lead < high:
                    is_input = wiring.roles[lead >> 1] == IN
                    if is_input and driver.failed:
                        self._stand_in(key, lead)
                    count = 1 if kind == "system" else len(self._railroad.plan.table(kind))
                    self._lose(loss, kind, place * count // len(leads), key, is_input)
                    yield
                elif not place % _LEADS_A_STEP:
                    yield
        for name, lead in wiring.outputs:
            if low <= lead < high:  # it may be working a relay
                _, code, block = load("layout.named").read_named(self._railroad.plan, name)
                self._lose(loss, "block", block, "disconnect" if code == "dt" else "relays", False)
                yield
        if driver.remote and self._io.inputs.priming:
            # It has just not answered yet. No throw was cut short, and their blocks have failed.
            loss.turnouts.clear()
        if driver.holds_cabs:
            loss.cabs.update(range(len(self._railroad.plan.cabs)))
        yield from self._count(loss, 1)

    def _stand_in(self, key: str, lead: int) -> None:
        inputs = self._io.inputs
        if inputs.priming or key not in _AT_REST:
            inputs.force(lead, _AT_REST.get(key, 0))

    def _lose(self, loss: "_Loss", kind: str, index: int, key: str, is_input: bool) -> None:
        railroad = self._railroad
        plan, feeds = railroad.plan, railroad.feeds
        every_cab = (kind, key) == ("system", "stop")
        loss.matters = True
        if kind == "cab" and key in _CAB_KEYS:
            loss.cabs.add(index)
        elif kind == "block" and key != "button":
            loss.blocks.add(index)
            cab = max(feeds.fed[index], feeds.pulsed[index])
            if key == "disconnect" and (self._io.inputs.priming or feeds.sweeping != NONE):
                loss.unswept = every_cab = True
            elif not is_input and cab != NONE:
                loss.stuck[index] = cab
                loss.cabs.add(cab)
        elif kind == "turnout" and (
            not is_input or (key == "lever" and plan.turnouts["hand"][index] == BY_FINGER)
        ):
            loss.turnouts.add(index)
            if railroad.turnouts.motor[index] != NONE:
                loss.cut_short.add(index)
                self._io.devices["turnouts"].tell("interrupted", index)
            loss.blocks.add(plan.turnouts["end"][index] >> 1)
        elif kind == "lock" or kind == "autoswitch":
            table = plan.table(kind)
            for column in ("turnout", "mate") if kind == "lock" else ("turnout",):
                if table[column][index] is not None:
                    loss.blocks.add(plan.turnouts["end"][table[column][index]] >> 1)
        if every_cab:
            loss.cabs.update(range(len(plan.cabs)))

    def _restore(self, driver: "Driver") -> "Iterator[None]":
        loss, feeds = self._losses.pop(driver), self._railroad.feeds
        for block, cab in loss.stuck.items():
            feeds.reopen(block, cab)
            yield
        if loss.unswept:  # every cab has failed, so no block is fed
            feeds.sweep()
        for index in loss.cabs:
            self._io.devices["cabs"].read_again(index)
        if loss.matters or loss.cabs:
            self._railroad.orders.recover()
        yield from self._count(loss, -1)
        for turnout in loss.cut_short:
            self._io.devices["turnouts"].tell("seat", turnout)

    def _count(self, loss: "_Loss", change: int) -> "Iterator[None]":
        railroad = self._railroad
        for index in sorted(loss.cabs):
            cab = railroad.cabs.all[index]
            railroad.orders.fail_cab(cab, _tally(self._cabs, index, change))
            for block in railroad.holds.chain(cab.train.tail):
                railroad.feeds.review(block, index)
            yield
        for block in sorted(loss.blocks):
            railroad.orders.fail_block(block, _tally(self._blocks, block, change))
            railroad.feeds.review(block, NONE)
            yield
        for turnout in sorted(loss.turnouts):
            railroad.turnouts.fail(turnout, _tally(self._turnouts, turnout, change))
            yield


class _Loss:
    """What went with one chip."""

    def __init__(self) -> None:
        self.blocks: set[int] = set()
        self.cabs: set[int] = set()
        self.turnouts: set[int] = set()
        self.cut_short: set[int] = set()  # those that were moving
        self.stuck: dict[int, int] = {}  # by block: the cab whose relay may still be closed
        self.matters = False  # it has more than lamps
        self.unswept = False  # latching relays were never opened after power-up


def _tally(counts: "dict[int, int]", index: int, change: int) -> bool:
    """Returns whether any chip that it depends on is still out."""
    count = counts.pop(index, 0) + change
    if count:
        counts[index] = count
    return count > 0


def review(io: "Io", driver: "Driver") -> None:
    health = "has failed" if driver.failed else "works again"
    io.railroad.events.note(f"chip {driver.chip.name} {health}")
    if "faults" not in io.devices:
        io.devices["faults"] = Faults(io)
    io.devices["faults"].changed(driver)
