"""All that the simulated people can see and touch. They reach the session through nothing else."""

from typing import NamedTuple

from blockpost.errors import Refused
from blockpost.layout.plan import BY_FINGER, LEGS, POINTS, SIDES
from blockpost.layout.table import NONE
from blockpost.layout.text import split_line
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import FEET_PER_SECOND, Train
from blockpost_host.emulator.world import Blocked
from blockpost_host.protocol import read_pairs
from blockpost_host.scenario.lines.faults import act
from blockpost_host.sim.logbook import Logbook
from blockpost_host.sim.moves import Passage, Place

_THROW_AGAIN_MS = 1000


class Sighting(NamedTuple):
    """A train's leading end."""

    exit: int  # the block end that its leading wheels are heading for
    to_go_ft: float  # from its coupler to that end
    mph: float  # negative if it is going backward


class Lineside:
    """Good until `apply` gives the session another world."""

    def __init__(self, session: Session, log: Logbook) -> None:
        self._session = session
        self._tell = log.tell
        self.log = log
        self.chips = session.harness.chips
        self.world = session.world
        self.plan = session.world.plan
        self._asked: dict[int, tuple[int, int]] = {}  # by turnout: for which position, and when

    @property
    def now(self) -> int:
        return self._session.clock.now

    def wait(self, elapsed_ms: int) -> None:
        self._session.advance(elapsed_ms)

    # By hand.

    def act(self, line: str) -> bool:
        """Carry out a scenario line. Returns whether it could be done."""
        self._tell("try " + line)
        words, pairs, _ = split_line(line)
        try:
            act(self._session, words, dict(pairs))
        except Refused:
            return False
        return True

    def rerail(self, train: Train, end: int, length: float) -> None:
        block = self.plan.blocks.names[end >> 1]
        self._tell(f"place {train.name} {block} {SIDES[end & 1]} length={length:g}")
        self.world.rerail(train, end, length)

    def _work(self, kind: str, index: int, key: str, text: str) -> None:
        self._tell(f"input {self.plan.table(kind).label(index)} {key}={text}")
        self._session.harness.work(kind, index, key, text)

    # By eye.

    def sight(self, train: Train, exits: list[int]) -> Sighting | None:
        """Which way is forward is told by the first of `exits` whose block the train is in."""
        lengths, wheels_on = self.world.lengths, train.wheels_on
        for end in exits:
            if end in wheels_on or end ^ 1 in wheels_on:
                nose_first = end in wheels_on
                head = wheels_on[-1] if nose_first else wheels_on[0]
                far, near = next((a, b) for e, a, b in train.stretches(lengths) if e == head)
                mph = train.speed / FEET_PER_SECOND
                if nose_first:
                    return Sighting(head, -far, mph)
                return Sighting(head ^ 1, near - train.length, -mph)
        return None

    def has_wheels(self, block: int) -> bool:
        trains = self.world.trains_in[block]
        return any(end >> 1 == block for train in trains for end in train.wheels_on)

    def loose_cars(self, block: int) -> list[Train]:
        trains = self.world.trains_in[block]
        return [t for t in trains if not t.pickups and any(e >> 1 == block for e in t.wheels_on)]

    def other_engine(self, block: int, train: Train) -> bool:
        """Has another train with an engine got wheels in the block?"""
        others = [t for t in self.world.trains_in[block] if t is not train and t.pickups]
        return any(end >> 1 == block for other in others for end in other.wheels_on)

    def clear_ahead_ft(self, train: Train, sighting: Sighting, road: list[int]) -> float | None:
        """From a train's leading end to the nearest stock along these exits; None if none."""
        lengths = self.world.lengths
        to_exit = sighting.to_go_ft - lengths[sighting.exit >> 1]
        for end in road[road.index(sighting.exit) :]:
            block = end >> 1
            to_exit += lengths[block]
            spans = [
                t.extent(block, lengths) for t in self.world.trains_in[block] if t is not train
            ]
            gaps = [to_exit - (lengths[block] - west if end & 1 else east) for west, east in spans]
            if ahead := [gap for gap in gaps if gap > -1]:
                return min(ahead)
        return None

    def fouled(self, turnout: int) -> bool:
        return self.has_wheels(self.plan.turnouts["end"][turnout] >> 1)

    def padlock_off(self, lock: int) -> bool:
        return not self._session.harness.control("lock", lock, "padlock")

    def open_by_hand(self, block: int) -> bool:
        """Is the padlock off a hand switch in this block, with no throw of it still to come?"""
        locks, ends = self.plan.table("lock"), self.plan.turnouts["end"]
        unlocked = [
            turnout
            for key in ("turnout", "mate")
            for lock, turnout in enumerate(locks[key])
            if turnout is not None and ends[turnout] >> 1 == block and self.padlock_off(lock)
        ]
        return bool(unlocked) and all(self._turnout(t)["wanted"] == "none" for t in unlocked)

    def lies(self, turnout: int, position: int) -> bool:
        return self.world.points[turnout].position == position

    def _outlet(self, end: int) -> int:
        """The port to which the blades at a block end lead; NONE if any lie open."""
        port = end
        while self.plan.joint[port] <= POINTS:
            turnout = POINTS - self.plan.joint[port]
            position = self.world.points[turnout].position
            if position is None:
                return NONE
            port = self.plan.leg(turnout, position)
        return port

    def place_in(self, end: int, pushes: bool = False) -> Place:
        """Of a train that would stand in one block, heading for this end, as the blades lie."""
        passage = Passage(end, self._outlet(end ^ 1), self._outlet(end), pushes)
        return () if NONE in passage else (passage,)

    def is_closed(self, end: int) -> bool:
        """Is there a buffer, a wrongly set turnout or a train beyond this end?"""
        try:
            return self.has_wheels(self.world.beyond(end) >> 1)
        except Blocked:
            return True

    # At the console.

    def type(self, line: str) -> bool:
        """Whether the command was accepted."""
        self._tell("try " + line)
        return self._session.command(line).error is None

    def order(self, line: str) -> None:
        """As `type`, but a refusal is raised."""
        self._tell(line)
        self._session.order(line)

    def vouch(self) -> None:
        """Without bias, say which blocks are seen to be empty though they show occupied."""
        if not self.plan.options["bias"]:
            for block, shown in enumerate(self.all_shown("block")):
                unproved = (shown["occupied"], shown["cab"]) == ("yes", "none")
                if unproved and not self.has_wheels(block):
                    self.type("vacant " + self.plan.blocks.names[block])

    def stopped(self) -> bool:
        return self._session.show("system")["stopped"] == "yes"

    def cab(self, cab: int) -> dict[str, str]:
        return self._session.show("cab", self.plan.cabs.names[cab])

    def all_shown(self, kind: str) -> list[dict[str, str]]:
        return [read_pairs(line) for line in self._session.order("show " + kind)]

    def blocks_of(self, cab: int) -> set[int]:
        shown = self.cab(cab)
        names = shown["blocks"].split(",") if shown["state"] == "running" else []
        return {self.plan.blocks.find(name) for name in names}

    def block(self, block: int) -> dict[str, str]:
        return self._session.show("block", self.plan.blocks.names[block])

    def _turnout(self, turnout: int) -> dict[str, str]:
        return self._session.show("turnout", self.plan.turnouts.names[turnout])

    def heading(self, block: int) -> int:
        """The end by which the cab that holds a block will leave it; NONE if no cab does."""
        side = self.block(block)["heading"]
        return 2 * block + SIDES.index(side) if side in SIDES else NONE

    def place_of(self, shown: dict[str, str]) -> Place:
        """From a running cab's `show`: its blocks up to the front. Empty if that is in doubt."""
        names = shown["blocks"].split(",")
        place: Place = ()
        for name in names[: names.index(shown["lead"]) + 1]:
            end = self.heading(self.plan.blocks.find(name))
            here = () if end == NONE else self.place_in(end, shown["cars"] == "ahead")
            if not here:
                return ()
            place += here
        return place

    def jammed(self, turnout: int, position: int) -> bool:
        """Was it asked to go there, and did it fail to?"""
        points = self.world.points[turnout]
        asked, at = self._asked.get(turnout, (NONE, 0))
        if asked != position or points.moving or self.now < at + _THROW_AGAIN_MS:
            return False
        shown = self._turnout(turnout)
        failed = shown["wanted"] == "none" and (shown["fault"] != "none" or points.position is None)
        if failed:
            del self._asked[turnout]
        return failed

    def expect(self, turnout: int, position: int) -> None:
        """A route has asked for it."""
        if not self.lies(turnout, position):
            self._asked[turnout] = position, self.now

    def throw(self, turnout: int, position: int) -> None:
        """Ask for a turnout, unless it is too soon to ask again or a train is seen on it."""
        if turnout in self._asked and self.now < self._asked[turnout][1] + _THROW_AGAIN_MS:
            return
        world, turnouts = self.world, self.plan.turnouts
        if world.points[turnout].moving or self.fouled(turnout):
            return
        self._asked[turnout] = position, self.now
        if not turnouts["hand"][turnout]:
            if not self.type(f"throw {turnouts.names[turnout]} {LEGS[position]}"):
                self._asked[turnout] = NONE, self.now  # so an old fault is not taken for a new jam
            return
        if turnouts["hand"][turnout] == BY_FINGER:
            self._push_over(turnout, position)
            return
        # A lever that was moved to no effect must go back before it can be tried again.
        lever = self._session.harness.control("turnout", turnout, "lever")
        self.switch("turnout", turnout, "lever", not lever)

    def _push_over(self, turnout: int, position: int) -> None:
        """Nothing holds a turnout with no machine, so the person must ask first."""
        name = self.plan.turnouts.names[turnout]
        if "nothing locks it" in self._session.order("why turnout " + name):
            self._work("turnout", turnout, "lever", LEGS[position])

    def switch(self, kind: str, index: int, key: str, on: bool) -> None:
        """Work a control, if it is wired."""
        harness = self._session.harness
        if bool(harness.control(kind, index, key)) != on and harness.leads(kind, index, key):
            self._work(kind, index, key, "on" if on else "off")

    # In the cab.

    def set_throttle(self, cab: int, mph: int) -> None:
        if self._session.harness.control("cab", cab, "throttle") != mph:
            self._work("cab", cab, "throttle", str(mph))

    def has_forestall(self, cab: int) -> bool:
        return bool(self._session.harness.leads("cab", cab, "forestall"))

    def forestall(self, cab: int, held: bool) -> None:
        self.switch("cab", cab, "forestall", held)
