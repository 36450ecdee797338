"""`commission`: proves new wiring, one pin at a time, with the logic set aside."""

from blockpost.compat import const, load
from blockpost.console.console import arguments
from blockpost.console.trials import KINDS, POWER_MS, Trials, label_of
from blockpost.errors import Mistake, Refused
from blockpost.io.devices.cabs import TRAVEL, travel
from blockpost.layout.names import choose, fold
from blockpost.layout.table import NONE
from blockpost.logic.timers import CLOCK_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.console.console import Console, Reply

_KNOB_MS = const(50)
_SETTLE_MS = const(20)
_WORDS = ("next", "back", "again", "power", "off")
_USAGE = "commission [next|back|again|power|off], or commission KIND NAME [KEY]"


class Session:
    """The controller's stand-in. A trial is a generator that yields how long to wait."""

    def __init__(self, console: "Console") -> None:
        self.trials = Trials(console.controller.io)
        self.at = -1  # in `trials.steps`
        self.stopped = console.railroad.cabs.stopped  # to be handed back
        self._console = console
        self._io = io = console.controller.io
        self._failed = [False] * len(io.drivers)
        self._knobs = [NONE] * len(io.railroad.plan.cabs)  # in percent
        self._knobs_at = 0
        io.railroad.cabs.set_stopped(False)  # so that the next `stop` shows
        self.run(None)
        io.inputs.spy = self._input_changed  # last, when nothing more can fail

    def run(self, trial: "Iterator[int] | None") -> None:
        self._trial: Iterator[int] | None = self._from_rest(trial)
        self._wait_from = self._wait_ms = 0

    def _from_rest(self, trial: "Iterator[int] | None") -> "Iterator[int]":
        yield from self.trials.rest()
        yield from trial or ()

    @property
    def busy(self) -> bool:
        return self._trial is not None

    def scan(self, now: int) -> None:
        io = self._io
        io.now = now
        for place, driver in enumerate(io.drivers):
            if driver.polled:
                driver.read(now)
            if driver.failed != self._failed[place]:
                self._failed[place] = driver.failed
                fault = "does not answer; check its supply, its bus wires and any address"
                self._tell(f"chip {driver.chip.name} {fault if driver.failed else 'answers'}")
                self.run(None)
        io.inputs.sample(now)
        while io.inputs.step():
            pass
        if (now - self._knobs_at) & CLOCK_MASK >= _KNOB_MS:
            self._knobs_at = now
            self._read_knobs()
        if io.railroad.cabs.stopped:
            io.railroad.cabs.set_stopped(False)
            self.run(None)
        if self._trial and not self._left_ms():
            try:
                self._wait_from, self._wait_ms = now, next(self._trial)
            except StopIteration:
                self._trial = None
        io.write(now)

    def _left_ms(self) -> int:
        return max(0, self._wait_ms - ((self._io.now - self._wait_from) & CLOCK_MASK))

    def idle_ms(self) -> int:
        if self._io.railroad.cabs.stopped:
            return 0
        return min(self._io.idle_ms(), self._left_ms() if self._trial else _KNOB_MS, _KNOB_MS)

    def _tell(self, text: str) -> None:
        self._console.announce(text)

    def _input_changed(self, pin: int, on: int) -> bool:
        for (kind, key), leads in self._io.wiring.leads.items():
            for place, lead in enumerate(leads):
                if lead >> 1 == pin:
                    self._tell(f"{label_of(self._io, kind, key, place)} is {'on' if on else 'off'}")
                    if on and (kind, key) in (("system", "stop"), ("cab", "overload")):
                        self.run(None)
        return True

    def _read_knobs(self) -> None:
        for cab, lead in enumerate(self._io.wiring.get("cab", "throttle") or ()):
            if lead != NONE:
                driver, pin = self._io.driver_of(lead)
                turned = travel(driver.read_analog(pin) ^ 65535 * (lead & 1))
                percent = (turned * 100 + TRAVEL // 2) // TRAVEL
                was = self._knobs[cab]
                at_an_end = percent % 100 == 0 and abs(percent - was) > 1
                if was == NONE or abs(percent - was) >= 10 or at_an_end:
                    self._knobs[cab] = percent
                    if was != NONE:
                        self._tell(f"{label_of(self._io, 'cab', 'throttle', cab)} is {percent}%")


def _need_calm(console: "Console") -> None:
    railroad = console.railroad
    for cab in railroad.cabs.waiting:
        name = railroad.plan.cabs.names[cab.index]
        raise Refused(f"cab {name} is running a train; bring it to a stand and type release {name}")
    for objection in railroad.objections:
        if objection():
            raise Refused(objection())


def _begin(console: "Console") -> "Reply":
    railroad, io = console.railroad, console.controller.io
    _need_calm(console)
    if not io.wiring.leads:
        raise Refused("no layout is live; type apply first")
    Trials(io).doubt_turnouts()
    yield _SETTLE_MS  # flash is told, and the relays of a cab just released begin to open
    while any(railroad.feeds.busy(block) for block in range(len(railroad.plan.blocks))):
        yield _SETTLE_MS
    _need_calm(console)
    session = console.controller.stand_in = Session(console)
    session.trials.doubt_turnouts()
    yield "Commissioning: every output is at rest, and no control does its usual work."
    yield "Work each input, and it is named here. If on and off are swapped, add or take off its !."
    for (kind, key), leads in sorted(io.wiring.leads.items()):
        for place, lead in enumerate(leads):
            if session.trials.is_input(lead) and io.inputs.is_on(lead):
                yield f"{label_of(io, kind, key, place)} is on"
    yield "commission next works each output in turn; stop turns it off; commission off ends."


def _end(console: "Console", session: Session) -> "Reply":
    controller = console.controller
    while session.busy:
        yield _SETTLE_MS
    console.railroad.cabs.set_stopped(session.stopped)
    rebuilding = load("console.rebuilding")
    try:
        baton = rebuilding.baton_for(console, controller.live)
        load("baton").rehearse(controller.platform, baton)
    except OSError as error:
        raise Refused(f"flash could not be written ({error}); switch off and on instead") from None
    baton["afresh"], baton["reply"] = True, [rebuilding.APPLYING]
    baton["last"] = "Commissioning is over. Blocks and turnouts are being proved, as at power-up."
    # Only now that nothing can fail: the old railroad is deaf to its inputs, and must never run.
    controller.stand_in = None
    yield from rebuilding.hand_over(console, baton)


def _find(session: Session, console: "Console", words: "list[str]") -> int:
    kind = KINDS[choose(words[0], KINDS, "kind")]
    index, keys = 0, words[1:]
    if kind != "system":
        arguments(words, 2, 3, _USAGE)
        index, keys = console.railroad.plan.table(kind).need(words[1]), words[2:]
    for at, step in enumerate(session.trials.steps()):
        if step[:2] == (kind, index) and (not keys or step[2] == fold(keys[0])):
            return at
    raise Mistake(" ".join(words) + " has no output wired")


def commission(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 3, _USAGE)
    session = console.controller.stand_in
    if not session:
        if words:
            raise Refused("commissioning has not begun; type commission")
        yield from _begin(console)
        return
    if not words:
        raise Mistake("commissioning has begun; write: " + _USAGE)
    session.run(None)
    yield 1  # all goes off first, since looking through a large layout takes a while
    word = ""
    if len(words) > 1 or fold(words[0]) in KINDS:
        session.at = _find(session, console, words)
    else:
        word = _WORDS[choose(words[0], _WORDS, "word")]
    if word == "off":
        yield from _end(console, session)
        return
    trials, step, count = session.trials, None, 0
    at = session.at + (word == "next") - (word == "back")
    for each in trials.steps():
        step = each if count == at else step
        count += 1
    if at < 0:
        raise Refused("there is no such step; type commission next")
    session.at = min(at, count)
    if not step:
        yield f"That was the last of {count} outputs. Type commission off to end."
    elif word == "power":
        cab = trials.cab_of(step)
        session.run(trials.work(step, True))
        name = console.railroad.plan.cabs.label(cab)
        yield f"{trials.label(step)}: {name} gives low power for {POWER_MS // 1000} s."
    else:
        yield f"{at + 1} of {count}: {trials.label(step)}"
        cause = trials.hindrance(step)
        session.run(None if cause else trials.work(step, False))
        if cause:
            yield f"  Not worked: {cause}."
        else:
            should, check = trials.advice(step)
            yield f"  {should}."
            yield f"  If not, check {check}."
