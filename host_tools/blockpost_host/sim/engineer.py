"""Drives one train as far as the dispatcher allows, and leaves the rest to the cab signal."""

import random
from collections import deque
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from blockpost.layout.plan import SIDES
from blockpost_host.emulator.train import Train
from blockpost_host.sim.conductor import Conductor
from blockpost_host.sim.coupling import INCH_MPH, couple, on_sight_mph
from blockpost_host.sim.lineside import Lineside, Sighting
from blockpost_host.sim.moves import Move, Moves, Place
from blockpost_host.sim.notches import Notches

LOOK_MS = 500  # how often everyone looks up
_REACTION_S = LOOK_MS / 1000 + 0.3
_GLANCE_MS = 2000  # how often a held train's cab is looked at
_IDLE_GLANCE_MS = 15_000  # and that of a train that has no orders
_DWELL_MS = (3000, 20_000)  # before setting back
_WELL_IN_FT = 8  # far enough into a block for its detector
_CLEAR_FT = 2
_SWITCHING = 0.75  # how often it couples with switching on, and not by rule 1G


class Errand(NamedTuple):
    """Cars to be picked up."""

    cars: Train
    left_by: int | None  # the end of their block by which this engine left them
    run_round: bool


class Engineer:
    """`place` is empty while the train's position is in doubt: it then stands, and is sought.

    One with an `open_throttle` runs flat out, and wherever the controller must stop the train
    leaves that to it. Nor does it say that it has left cars, until it is held.
    """

    def __init__(
        self,
        lineside: Lineside,
        moves: Moves,
        cab: int,
        train: Train,
        chance: random.Random,
        open_throttle: bool,
    ) -> None:
        self.cab = cab
        self.train = train
        self.full_ft = train.length
        self.automatic = True
        self.open_throttle = open_throttle
        self.errand: Errand | None = None
        self.place: Place = ()
        self.orders: deque[Move] = deque()  # granted, and not yet made
        self.lined = 0  # how many of them have their turnouts set
        self.in_route = False  # it has passed an entrance, and not reached the exit's block
        self.backed_out_of: set[int] = set()  # where it turned back short of its cab's front
        self.active_at = lineside.now  # when it last moved, or had nothing to do
        self.entered_at = lineside.now  # when it last made a move into a block
        self.upsets = 0  # how often it has lost its place
        self.coupling: Iterator[None] | None = None
        self._lineside = lineside
        self._conductor = Conductor(lineside, cab, train)
        self._moves = moves
        self._chance = chance
        self._name = lineside.plan.cabs.names[cab]
        self._clearing_ms: int = lineside.plan.options["clear_delay"] + 2 * LOOK_MS
        self._notches = Notches(lineside.plan, cab, _REACTION_S)
        self._notches.choose(chance, open_throttle)
        self._settled = False  # it is to draw no further into its front block
        self._driving = False
        self._forestalling = False
        self._sighting: Sighting | None = None
        self._trailing = False  # its cab may hold blocks that it has left
        self._steady_at = 0  # when the blocks that it has left will have cleared
        self._glance_at = 0
        self._turn_at: int | None = None

    def let_go(self) -> None:
        """Shut off, and forget all orders."""
        self._shut_off()
        self._conductor.switch(False)
        self.upsets += bool(self.place)
        self.place, self.lined = (), 0
        self._turn_at = self.coupling = None
        self.in_route = False
        self.orders.clear()
        self.active_at = self._lineside.now

    def look_away(self) -> None:
        """With no console to read, it leaves all to the firmware, unless the lookout is its own."""
        if self._forestalling or self.coupling or self._conductor.switching:
            self._shut_off()

    def _shut_off(self) -> None:
        self._driving = self._forestalling = False
        self._lineside.set_throttle(self.cab, 0)
        self._lineside.forestall(self.cab, False)

    def _glance(self, every_ms: int = _GLANCE_MS) -> dict[str, str] | None:
        """The state of the cab, unless it has only just been looked at."""
        if self._lineside.now < self._glance_at + every_ms:
            return None
        self._glance_at = self._lineside.now
        return self._lineside.cab(self.cab)

    def follow(self) -> None:
        """Tick off the moves that have been made, or find out afresh where the train is."""
        if (
            not self.automatic
            or self.train.wrecked
            or self.train not in self._lineside.world.trains
        ):
            if self.place:
                self.let_go()
        elif not self.place:
            self._find_place()
        elif self.coupling:
            if self.train.speed:
                self.active_at = self._lineside.now
        elif not self._on_course():
            self.let_go()

    def follow_now(self) -> None:
        self._glance_at = 0
        self.follow()

    def _find_place(self) -> None:
        lineside, train = self._lineside, self.train
        shown = None if train.speed else self._glance()
        if not shown or shown["moving"] == "yes":
            return
        if shown["switching"] == "on":  # as a person or a lost command has left it
            self._conductor.switching = True
            self._conductor.switch(False)
        place = self._place_of(shown) if self._conductor.in_order(shown) else ()
        if {end >> 1 for end in train.wheels_on} <= {passage.block for passage in place}:
            self._conductor.content()
            self.place, self._settled = place, False
            self._sighting = lineside.sight(train, self._road())
            self.active_at = lineside.now
        else:
            self._conductor.put_right(shown)

    def _place_of(self, shown: dict[str, str]) -> Place:
        place = self._lineside.place_of(shown)
        under = {end >> 1 for end in self.train.wheels_on}
        unreached = takewhile(lambda passage: passage.block not in under, reversed(place))
        return self._moves.short_of_signal(place, len(list(unreached)))

    def _exits_held(self) -> list[int]:
        return [passage.exit for passage in (*self.place, *self.place[-1].kept)]

    def _road(self) -> list[int]:
        """The exits of its own blocks, and of those that it is to enter."""
        road = [passage.exit for passage in self.place]
        return road + [move.place[-1].exit for move in self.orders if not move.reverses]

    def _on_course(self) -> bool:
        road = self._road()
        sighting = self._sighting = self._lineside.sight(self.train, road)
        if not sighting or sighting.exit not in road or sighting.mph < 0:
            return False
        front = min(len(road) - 1, road.index(sighting.exit) + self._moves.lead(self.place))
        reached = road.index(sighting.exit) + 1 - len(self.place)
        for _ in range(max(reached, min(front + 1 - len(self.place), self.lined))):
            if self._meets_cars(self.orders[0]):
                break
            self._enter(self.orders.popleft())
        if sighting.mph:
            self._steady_at = self._lineside.now + self._clearing_ms
        if sighting.mph or not self.orders:
            self.active_at = self._lineside.now
        return all(
            self._lineside.lies(*setting) for setting in self._moves.settings(self.place[-1])
        )

    def yet_to_reach(self) -> Place:
        """The part of its place that only its cab's front has got to."""
        exits = [passage.exit for passage in self.place]
        seen = self._sighting
        return self.place[exits.index(seen.exit) + 1 :] if seen and seen.exit in exits else ()

    def _enter(self, made: Move) -> None:
        self.place, self.in_route = made.place, made.in_route
        self.lined, self.entered_at = max(0, self.lined - 1), self._lineside.now
        self._settled, self._trailing = False, not self._lineside.plan.options["bias"]
        self._conductor.switch(False)
        if made.route:
            self._lineside.log.note("shunt_route" if made.route.shunts else "train_route")
        if self._forestalling:
            self._lineside.log.note("over_hand_switch")

    def _spare_ft(self, place: Place) -> float:
        """How far short of the front block's end the train may stop, and have its tail clear."""
        lengths, train_ft = self._moves.lengths, self.train.length
        room = sum(lengths[p.block] for p in place[-self._moves.covered(place, train_ft) :])
        return min(room - train_ft - _CLEAR_FT, lengths[place[-1].block] - _WELL_IN_FT)

    def _meets_cars(self, move: Move) -> bool:
        return move.couples and bool(self._lineside.loose_cars(move.place[-1].block))

    def _seen_clear(self, move: Move) -> bool:
        """By eye and by the controller, which could not follow it into an occupied block."""
        lineside, block = self._lineside, move.place[-1].block
        return not lineside.has_wheels(block) and lineside.block(block)["occupied"] == "no"

    def drive(self) -> None:
        """After `follow`."""
        if self.coupling:
            self._couple(self.coupling)
            return
        sighting = self._sighting if self.place else None
        if not sighting:
            return
        lined = [move for move in list(self.orders)[: self.lined] if not move.reverses]
        onward = [move for move in lined if not self._meets_cars(move)]
        self._mind_cab(sighting, onward)
        if not self.place:
            return
        if self._conductor.switching:
            onward = list(takewhile(self._seen_clear, onward))
        road = self._road()[: len(self.place) + len(onward)]
        to_go, draw_ft = self._distances(sighting, road, onward)
        turns = bool(self.orders) and self.orders[0].reverses
        inching = draw_ft <= 0 and to_go > _WELL_IN_FT and self._holds_trail()
        arrived = not sighting.mph and draw_ft <= 0 and not inching and (turns or bool(lined))
        if not arrived and self._leaves_the_stop(road[-1]):
            self._open(self._notches.top)
        elif draw_ft > 0:
            self._open(self._notch(sighting, road, (to_go + draw_ft) / 2))
        elif inching:
            self._open(INCH_MPH)
        elif self._driving:
            self._shut_off()
            self._conductor.switch(False)
        elif arrived and turns:
            self._reverse()
        elif arrived and self._meets_cars(self.orders[0]):
            self._begin_coupling()

    def _distances(
        self, sighting: Sighting, road: list[int], onward: list[Move]
    ) -> tuple[float, float]:
        """In feet: how far it may go, and how far it must go to be well in."""
        place = onward[-1].place if onward else self.place
        lead = self._moves.lead(place)
        ahead = road[road.index(sighting.exit) :]
        if len(ahead) <= lead or (self._settled and not onward):
            return 0.0, 0.0
        lengths = self._moves.lengths
        to_go = sighting.to_go_ft + sum(lengths[end >> 1] for end in ahead[1 : len(ahead) - lead])
        return to_go, to_go - self._spare_ft(place[: max(1, len(place) - lead)])

    def _holds_trail(self) -> bool:
        """Without bias, a block behind the train clears only while the cab has power on."""
        if self._trailing:
            shown = self._lineside.cab(self.cab)
            if self._conductor.give_up_cars(shown):  # their block would never clear
                return True
            blocks, front = shown["blocks"].split(","), shown["lead"]
            self._trailing = front in blocks and blocks.index(front) >= len(self.place)
        return self._trailing

    def _leaves_the_stop(self, end: int) -> bool:
        """Is it to trust the firmware, which must stop the train where its orders end?"""
        if not self.open_throttle or self._forestalling or self._conductor.switching:
            return False
        return end in self._moves.entrances or self._lineside.is_closed(end)

    def _notch(self, sighting: Sighting, road: list[int], aim_ft: float) -> int:
        mph = self._notches.to_stop_in(aim_ft)
        if not self._conductor.switching:
            return mph
        to_stock = self._lineside.clear_ahead_ft(self.train, sighting, road)
        return mph if to_stock is None else min(mph, on_sight_mph(to_stock))

    def _open(self, mph: int) -> None:
        if not self._driving:
            self._glance_at = self._lineside.now
            if not self._cab_agrees(self._lineside.cab(self.cab)):
                self.let_go()
                return
            self._driving = True
        self._lineside.set_throttle(self.cab, mph)

    def _cab_agrees(self, shown: dict[str, str]) -> bool:
        """Is the cab in order, and set to take the train the way that it is meant to go?"""
        lineside = self._lineside
        if not self._conductor.in_order(shown):
            return False
        heading = lineside.heading(lineside.plan.blocks.find(shown["lead"]))
        return heading in self._road() or heading in self._exits_held()

    def _misplaced(self, shown: dict[str, str]) -> bool:
        """Has it stopped in other blocks than the dispatcher reckoned on?"""
        lineside = self._lineside
        return lineside.now >= self._steady_at and self._place_of(shown) != self.place

    def _mind_cab(self, sighting: Sighting, onward: list[Move]) -> None:
        """It forestalls only where the manual has no other way: over an unlocked hand switch."""
        lineside, conductor = self._lineside, self._conductor
        by_hand = any(
            lineside.open_by_hand(move.place[-1].block) and self._seen_clear(move)
            for move in onward[:1]
        )
        if self._forestalling and not by_hand:
            self._forestalling = False
            lineside.forestall(self.cab, False)
        if sighting.mph:
            if self.errand and not self.open_throttle and (shown := self._glance()):
                conductor.give_up_cars(shown)
            return
        eager = self._driving and (onward or not self._settled)
        shown = self._glance(_GLANCE_MS if eager else _IDLE_GLANCE_MS)
        if not shown:
            return
        if conductor.give_up_cars(shown):
            shown = lineside.cab(self.cab)
        if conductor.strays(shown) or (not self._cab_agrees(shown) and self._turn_at is None):
            self.let_go()
        elif shown["latched"] == "yes":
            self._shut_off()
            lineside.wait(LOOK_MS // 5)
        elif self._driving and not conductor.switching and (move := self._on_sight(shown, onward)):
            conductor.switch(True)
            lineside.log.note(move)
        elif self._driving and shown["limit"] == "0" and not self._held(by_hand):
            return
        elif not self.orders and self._misplaced(shown):
            self.let_go()

    def _on_sight(self, shown: dict[str, str], onward: list[Move]) -> str:
        """The kind of move for which it must take the lookout on itself; empty if none."""
        if onward:
            leaves = shown["mode"] == "on_sight" and self._seen_clear(onward[0])
            return "left_on_sight" if leaves else ""
        if self._settled or shown["limit"] != "0" or not self._moves.at_buffers(self.place):
            return ""
        fouls = len(self.train.wheels_on) > self._moves.covered(self.place, self.train.length)
        return "drew_to_buffers" if fouls else ""

    def _held(self, by_hand: bool) -> bool:
        """The cab holds the train against its throttle. Returns whether it did so before."""
        lineside, before = self._lineside, self._settled
        if self.open_throttle and not before:
            lineside.log.note("held_with_open_throttle")
        self._settled, self._forestalling = True, by_hand
        lineside.forestall(self.cab, by_hand)
        return before

    def _begin_coupling(self) -> None:
        if not self._cab_agrees(self._lineside.cab(self.cab)):
            self.let_go()
            return
        road = self._road()[: len(self.place) + 1]
        switching = bool(self._moves.lead(self.place)) or self._chance.random() < _SWITCHING
        self.coupling = couple(
            self._lineside, self._conductor, self.cab, self.train, road, switching
        )

    def _couple(self, steps: Iterator[None]) -> None:
        errand, move, log = self.errand, self.orders[0], self._lineside.log
        if errand and errand.cars not in self._lineside.world.trains:
            self.errand = None
            log.note("picked_up")
            if errand.left_by == move.place[-1].exit:
                log.note("ran_round")
        if next(steps, True):
            if move.route:
                log.note("shunt_route")
            self.let_go()

    def _reverse(self) -> None:
        lineside = self._lineside
        if self._turn_at is None:
            shown = lineside.cab(self.cab)
            if not self._cab_agrees(shown):
                self.let_go()
                return
            self._turn_at = lineside.now + self._chance.randint(*_DWELL_MS)
        if lineside.now < max(self._turn_at, self._steady_at):
            self.active_at = lineside.now
            return
        shown = lineside.cab(self.cab)
        if not self._conductor.in_order(shown):
            self.let_go()
            return
        heading = lineside.heading(lineside.plan.blocks.find(shown["lead"]))
        if heading ^ 1 in self._exits_held():
            if self.yet_to_reach():
                self.backed_out_of |= {passage.block for passage in self.place}
            turned = self.orders.popleft().place
            self._settled, self.lined = len(turned) == len(self.place), 0
            self.place, self._turn_at = turned, None
            self._trailing = not (self._settled or lineside.plan.options["bias"])
            self._notches.choose(self._chance, self.open_throttle)
            lineside.log.note("reversed")
            if turned[-1].exit not in (passage.exit for passage in self._place_of(shown)):
                self.let_go()  # its cab has dropped the block that was to be its front
        elif self._misplaced(shown):
            self.let_go()
        else:
            lineside.type(f"direction {self._name} {SIDES[SIDES.index(shown['direction']) ^ 1]}")
