"""What a panel adds to a cab: a throttle that is not wired, and `train`."""

from blockpost.compat import const, ints
from blockpost.console.console import arguments
from blockpost.errors import Mistake, Refused
from blockpost.layout.names import brief, check_name, choose, fold
from blockpost.layout.table import NONE
from blockpost.logic.events import OFF_ON
from blockpost.logic.trains import CLASSES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.compat import Ints
    from blockpost.console.console import Console
    from blockpost.console.show import Pairs
    from blockpost.logic.railroad import Railroad

LEASE_MS = const(1500)
_OFF = const(0)
_ON = const(1)
_LAPSED = const(2)  # and the wired knob has not been closed since
_STATES = ("off", "on", "lapsed")
_LONGEST_NUMBER = const(8)
_TRAIN = "train CAB [number=TEXT] [class=freight|passenger]"


class Remote:
    def __init__(self, console: "Console") -> None:
        railroad = console.railroad
        count, events = len(railroad.plan.cabs), railroad.events
        self._railroad = railroad
        self._knob = ints(count)
        for cab in railroad.cabs.all:
            self._knob[cab.index] = railroad.drive.throttle[cab.index]
        self._state = bytearray(count)
        self._on_state = events.declare("cab", "remote", _STATES)
        self._throttle_lease = railroad.timers.add("throttle_lease", count, self._lapse)
        self._forestall_lease = railroad.timers.add("forestall_lease", count, self._let_go)
        railroad.drive.withheld = self._knob_turned
        console.describers["cab"].append(self._describe)

    def carried(self) -> "tuple[list[str], bytearray, Ints]":
        return self._railroad.plan.cabs.names, self._state, self._knob

    def inherit(self, cabs: "list[str]", state: bytearray, knob: "Ints") -> None:
        """A new layout ends every lease, and an open knob must still be closed first."""
        for was, name in enumerate(cabs):
            index = self._railroad.plan.cabs.find(name)
            if index != NONE and state[was] and knob[was]:
                self._knob[index] = knob[was]
                self._lapse(index)

    def _describe(self, _: "Railroad", index: int) -> "Pairs":
        return [("remote", _STATES[self._state[index]])]

    def _set_state(self, index: int, state: int) -> None:
        if state != self._state[index]:
            self._state[index] = state
            self._railroad.events.emit(self._on_state, index, state)

    def throttle(self, index: int, mph: int) -> None:
        self._railroad.timers.start(self._throttle_lease + index, LEASE_MS)
        self._set_state(index, _ON)
        self._railroad.drive.set_throttle(index, mph)

    def give_up(self, index: int) -> None:
        if self._state[index] == _ON:
            self._railroad.timers.stop(self._throttle_lease + index)
            self._lapse(index)

    def _lapse(self, index: int) -> None:
        self._railroad.drive.set_throttle(index, 0)
        self._set_state(index, _LAPSED if self._knob[index] else _OFF)
        if self._railroad.timers.running(self._forestall_lease + index):
            self.forestall(index, 0)

    def _knob_turned(self, index: int, mph: int) -> bool:
        self._knob[index] = mph
        if not mph and self._state[index] == _LAPSED:
            self._set_state(index, _OFF)
        return self._state[index] != _OFF

    def forestall(self, index: int, held: int) -> None:
        if held:
            self._railroad.timers.start(self._forestall_lease + index, LEASE_MS)
        else:
            self._railroad.timers.stop(self._forestall_lease + index)
        self._railroad.orders.forestall(index, held)

    def _let_go(self, index: int) -> None:
        self.forestall(index, 0)


def _remote(console: "Console") -> Remote:
    remote: Remote = console.remote or Remote(console)
    console.remote = remote
    return remote


def train(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 3, _TRAIN)
    trains = console.railroad.trains
    named = trains.all[console.railroad.plan.cabs.need(words[0])]
    number, kind = named.number, named.kind
    for word in words[1:]:
        key, _, value = word.partition("=")
        if fold(key) == "class" and value:
            kind = CLASSES[choose(value, CLASSES, "class")]
        elif fold(key) != "number" or not value:
            raise Mistake(f"{brief(word)} does not fit; write: {_TRAIN}")
        elif len(value) > _LONGEST_NUMBER:
            raise Mistake(f"a train's number has at most {_LONGEST_NUMBER} letters and digits")
        else:
            number = "none" if fold(value) == "none" else check_name(value)
    trains.name(named, number, kind)


def throttle(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 2, "throttle CAB MPH, or throttle CAB off")
    plan, mph = console.railroad.plan, words[1]
    index = plan.cabs.need(words[0])
    if fold(mph) == "off":
        _remote(console).give_up(index)
        return
    if not 0 < len(mph) <= 3 or mph.strip("0123456789"):
        raise Mistake(f"{brief(mph)} is not a speed; give whole mph, from 0 to 999")
    pwm = plan.wiring.get("cab", "pwm")
    if not pwm or pwm[index] == NONE:
        # The controller would believe a speed that it cannot set.
        raise Refused(plan.cabs.label(index) + " is driven by its own power pack")
    _remote(console).throttle(index, int(mph))


def forestall(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 2, "forestall CAB on|off")
    index = console.railroad.plan.cabs.need(words[0])
    _remote(console).forestall(index, choose(words[1], OFF_ON, "setting"))
