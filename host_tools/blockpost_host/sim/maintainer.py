"""Puts things right after faults: resumes, proves turnouts, and puts trains back by hand."""

import random
from collections.abc import Iterator

from blockpost.layout.plan import LEGS, NORMAL, SIDES
from blockpost_host.emulator.chips.cmri_model import lag_ms
from blockpost_host.emulator.world import Blocked
from blockpost_host.sim.dispatcher import Dispatcher
from blockpost_host.sim.engineer import Engineer
from blockpost_host.sim.lineside import Lineside
from blockpost_host.sim.moves import Moves, Place
from blockpost_host.sim.record import STARVED_MS

_ROUND_MS = 5000
_WRECK_MS = 20_000  # with a train that cannot be driven on after an accident
_DETECTED_MS = 100
# While a lifted train finds no room, the others run for a while and are held for a while, by turns.
_RUN_MS, _HOLD_MS = 20_000, 80_000


class Maintainer:
    def __init__(
        self,
        lineside: Lineside,
        moves: Moves,
        dispatcher: Dispatcher,
        engineers: list[Engineer],
        chance: random.Random,
    ) -> None:
        self._lineside = lineside
        self._moves = moves
        self._dispatcher = dispatcher
        self._engineers = engineers
        self._chance = chance
        self.lifting: set[Engineer] = set()  # told to keep their hands off until it is done
        self._round_at = lineside.now
        self._no_room_since: int | None = None
        self._placed_at = dict.fromkeys(engineers, lineside.now)
        self._progress = {e: (e.train.entries, lineside.now) for e in engineers}

    def work(self) -> None:
        lineside, now = self._lineside, self._lineside.now
        if now < self._round_at:
            return
        self._round_at = now + _ROUND_MS
        engineers = [engineer for engineer in self._engineers if engineer.automatic]
        if not all(engineer.train.speed for engineer in engineers):
            if not any(engineer.train.speed for engineer in engineers) and lineside.stopped():
                lineside.type("resume")
            if any(not e.place or now > e.active_at + 2 * _ROUND_MS for e in engineers):
                self._prove_turnouts()
        self.lifting.clear()
        for engineer in engineers:
            train = engineer.train
            if train.entries != self._progress[engineer][0]:
                self._progress[engineer] = train.entries, now
            if engineer.place and not train.wrecked:
                self._placed_at[engineer] = now
            if train not in lineside.world.trains:
                self._put_back(engineer)
            elif now > self._placed_at[engineer] + _WRECK_MS and lineside.log.is_wreck(train):
                self._lift(engineer, "wrecked")
            elif now > self._progress[engineer][1] + STARVED_MS:
                self._lift(engineer, "stuck" if engineer.place else "lost")
        if all(engineer.train in lineside.world.trains for engineer in engineers):
            self._no_room_since = None
        elif self._no_room_since is None:
            self._no_room_since = now
        waited_ms = now - (self._no_room_since or now)
        self._dispatcher.holding = waited_ms % (_RUN_MS + _HOLD_MS) > _RUN_MS

    def _prove_turnouts(self) -> None:
        """Throw any that lie open, and `confirm` or throw any that lie not as `show` says."""
        lineside = self._lineside
        feedback = lineside.plan.turnouts["feedback"]
        for turnout, shown in enumerate(lineside.all_shown("turnout")):
            position = lineside.world.points[turnout].position
            if shown["wanted"] != "none" or shown["position"] == "moving":
                continue
            if position is None:
                believed = LEGS.index(shown["position"]) if shown["position"] in LEGS else None
                lineside.throw(turnout, NORMAL if believed is None else believed ^ 1)
            elif shown["position"] == LEGS[position] or feedback[turnout]:
                continue
            elif lineside.type(f"confirm {lineside.plan.turnouts.names[turnout]} {LEGS[position]}"):
                lineside.log.note("confirm")
                lineside.world.points[turnout].missed = False  # so it excuses nothing more
            else:
                lineside.throw(turnout, position)

    def _release(self, engineer: Engineer) -> bool:
        name = self._lineside.plan.cabs.names[engineer.cab]
        idle = self._lineside.cab(engineer.cab)["state"] == "idle"
        return idle or self._lineside.type("release " + name)

    def _lift(self, engineer: Engineer, state: str) -> None:
        why = self._lineside.log.why(engineer.train)
        engineer.let_go()
        if not engineer.train.speed and self._release(engineer):
            self._lineside.act("lift " + engineer.train.name)
            self._lineside.log.lift(engineer.train, state, why)
            engineer.errand = None
        else:
            self.lifting.add(engineer)

    def _put_back(self, engineer: Engineer) -> None:
        lineside, train = self._lineside, engineer.train
        length = engineer.full_ft
        if not self._release(engineer):
            return
        for end in self._free_starts(length):
            lineside.rerail(train, end, length)
            lineside.wait(_DETECTED_MS + lag_ms(lineside.plan.wiring))
            block = lineside.plan.blocks.names[end >> 1]
            lineside.type(f"start {train.name} {block} {SIDES[end & 1]}")
            self._placed_at[engineer] = lineside.now
            self._progress[engineer] = train.entries, lineside.now
            self._round_at = lineside.now + _ROUND_MS
            engineer.follow_now()
            return

    def _free_starts(self, length: float) -> Iterator[int]:
        """Ends of start blocks toward which a train can be put down in no other's way."""
        lineside, moves, plan = self._lineside, self._moves, self._lineside.plan
        ends = [2 * b + side for b, on in enumerate(plan.blocks["start"]) if on for side in (0, 1)]
        self._chance.shuffle(ends)
        for end in ends:
            block, place = end >> 1, lineside.place_in(end)
            if not place or moves.longest_ft(block) < length or not self._is_free(place):
                continue
            shown = lineside.block(block)
            if (shown["occupied"], shown["cab"], shown["locked"]) != ("no", "none", "no"):
                continue
            try:
                behind = lineside.block(lineside.world.beyond(end ^ 1) >> 1)
            except Blocked:
                yield end
            else:  # the cab would take up anything that stands behind it (rule 7)
                if behind["occupied"] == "no" or behind["cab"] != "none":
                    yield end

    def _is_free(self, place: Place) -> bool:
        world, passage = self._lineside.world, place[-1]
        blocks = [passage.block, *world.across.get(passage.block, ())]
        if any(world.trains_in[block] for block in blocks):
            return False
        shown = self._lineside.all_shown("turnout")
        if any(shown[turnout]["wanted"] != "none" for turnout, _ in self._moves.settings(passage)):
            return False
        return self._dispatcher.is_free(self._moves.held([passage.exit ^ 1]).union(blocks))
