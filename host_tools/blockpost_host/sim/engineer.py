"""Drives one train as far as the dispatcher allows, and leaves the rest to the cab signal."""

import random
from collections import deque

from blockpost.layout.plan import SIDES, braking_ft
from blockpost.layout.table import NONE
from blockpost_host.emulator.train import FEET_PER_SECOND, Train
from blockpost_host.sim.lineside import Lineside, Sighting
from blockpost_host.sim.moves import Move, Moves, Place

LOOK_MS = 500  # how often everyone looks up
_REACTION_S = LOOK_MS / 1000 + 0.3
_GLANCE_MS = 2000  # how often a held train's cab is looked at
_IDLE_GLANCE_MS = 15_000  # and that of a train that has no orders
_DWELL_MS = (3000, 20_000)  # before setting back
_RESTART_MS = 30_000  # before taking up a train that has no cab
_CRAWL_MPH = 3
_INCH_MPH = 1
_WELL_IN_FT = 8  # far enough into a block for its detector
_CLEAR_FT = 2


class Engineer:
    """`place` is empty while the train's position is in doubt: it then stands, and is sought."""

    def __init__(
        self, lineside: Lineside, moves: Moves, cab: int, train: Train, chance: random.Random
    ) -> None:
        self.cab = cab
        self.train = train
        self.automatic = True
        self.trust = 0.0  # how often it leaves a stop to the firmware, with its throttle wide open
        self.place: Place = ()
        self.orders: deque[Move] = deque()  # granted, and not yet made
        self.lined = 0  # how many of them have their turnouts set
        self.in_route = False  # it has passed an entrance, and not reached the exit's block
        self.active_at = lineside.now  # when it last moved, or had nothing to do
        self._lineside = lineside
        self._moves = moves
        self._chance = chance
        self._name = lineside.plan.cabs.names[cab]
        self._brake: int = lineside.plan.cabs["brake"][cab]
        self._notches = self._choose_notches()
        self._settled = False  # it has reversed, and need not draw up again
        self._driving = False
        self._creeping = False
        self._trusting = False
        self._trailing = False  # its cab may hold blocks that it has left
        self._sighting: Sighting | None = None
        self._glance_at = 0
        self._turn_at: int | None = None

    def _choose_notches(self) -> list[int]:
        plan = self._lineside.plan
        cruise = round(plan.cabs["top"][self.cab] * self._chance.uniform(0.5, 1))
        notches = {cruise, cruise // 2, plan.options["slow"], 2 * _CRAWL_MPH, _CRAWL_MPH}
        return sorted((mph for mph in notches if 0 < mph <= cruise), reverse=True)

    def let_go(self) -> None:
        """Shut off, and forget all orders."""
        self._shut_off()
        self.place, self.lined, self._turn_at = (), 0, None
        self.in_route = False
        self.orders.clear()
        self.active_at = self._lineside.now

    def look_away(self) -> None:
        """With no console to read, it leaves the throttle as it is, and all to the firmware."""
        if self._creeping:
            self._shut_off()

    def _shut_off(self) -> None:
        self._driving = self._creeping = self._trusting = False
        self._lineside.set_throttle(self.cab, 0)
        self._lineside.forestall(self.cab, False)

    def _glance(self) -> dict[str, str] | None:
        """The state of the cab, unless it has only just been looked at."""
        if self._lineside.now < self._glance_at:
            return None
        self._glance_at = self._lineside.now + _GLANCE_MS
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
        elif not self._on_course():
            self.let_go()

    def follow_now(self) -> None:
        self._glance_at = 0
        self.follow()

    def _find_place(self) -> None:
        lineside, train = self._lineside, self.train
        shown = None if train.speed or train.wrecked else self._glance()
        if not shown or shown["moving"] == "yes":
            return
        if shown["state"] == "idle":
            self._take_up()
        elif shown["alarm"] != "off":
            lineside.type(f"reset {self._name}")
        else:
            place = lineside.place_of(shown)
            exits = [passage.exit for passage in place]
            sighting = lineside.sight(train, exits)
            if sighting and sighting.exit in exits:
                drawn_up = self._moves.drawn_up(place, train.length)
                reached = sighting.exit in exits[-len(drawn_up) :]
                self.place = drawn_up if reached else place
                self._settled, self._sighting = False, sighting
                self.active_at = lineside.now

    def _take_up(self) -> None:
        """Start again, if the train stands in a start block with no other train behind it."""
        lineside, train = self._lineside, self.train
        if lineside.now >= self.active_at + _RESTART_MS:
            for head, tail in (
                (train.path[-1], train.path[0] ^ 1),
                (train.path[0] ^ 1, train.path[-1]),
            ):
                behind = [lineside.world.trains_in[e >> 1] for e in lineside.plan.entries(tail)]
                block = lineside.plan.blocks.names[head >> 1]
                if not any(behind) and lineside.type(
                    f"start {self._name} {block} {SIDES[head & 1]}"
                ):
                    return

    def _road(self) -> list[int]:
        """The exits of its own blocks, and of those that it is to enter."""
        road = [passage.exit for passage in self.place]
        return road + [move.place[-1].exit for move in self.orders if not move.reverses]

    def _on_course(self) -> bool:
        road = self._road()
        sighting = self._sighting = self._lineside.sight(self.train, road)
        if not sighting or sighting.exit not in road or sighting.mph < 0:
            return False
        for _ in range(road.index(sighting.exit) + 1 - len(self.place)):
            made = self.orders.popleft()
            self.place, self.in_route = made.place, made.in_route
            self.lined = max(0, self.lined - 1)
            self._settled = False
            self._trailing = not self._lineside.plan.options["bias"]
            self._trusting = self.trust > 0 and self._chance.random() < self.trust
        if sighting.mph or not self.orders:
            self.active_at = self._lineside.now
        return all(
            self._lineside.lies(*setting) for setting in self._moves.settings(self.place[-1])
        )

    def _spare_ft(self, place: Place) -> float:
        """How far short of the front block's end the train may stop, and have its tail clear."""
        lengths, train_ft = self._moves.lengths, self.train.length
        room = sum(lengths[p.block] for p in place[-self._moves.covered(place, train_ft) :])
        return min(room - train_ft - _CLEAR_FT, lengths[place[-1].block] - _WELL_IN_FT)

    def drive(self) -> None:
        """After `follow`."""
        sighting = self._sighting if self.place else None
        if not sighting:
            return
        lengths = self._moves.lengths
        exits = [passage.exit for passage in self.place]
        to_go = sighting.to_go_ft
        to_go += sum(lengths[end >> 1] for end in exits[exits.index(sighting.exit) + 1 :])
        draw_ft = 0.0 if self._settled else to_go - self._spare_ft(self.place)
        onward = [move for move in list(self.orders)[: self.lined] if not move.reverses]
        by_hand = bool(onward) and (
            self._lineside.unlocked(onward[0].place[-1].block) or self._short_of_signal(sighting)
        )
        inching = draw_ft <= 0 and to_go > _CLEAR_FT and self._holds_trail()
        self._mind_signal(sighting, draw_ft > 0 or by_hand or inching)
        if not self.place:
            return
        if onward and (by_hand or not self._creeping):
            to_go += sum(lengths[move.place[-1].block] for move in onward)
            draw_ft = to_go - self._spare_ft(onward[-1].place)
        if self._trusting and sighting.mph and self._will_be_stopped(onward):
            self._lineside.set_throttle(self.cab, self._lineside.plan.cabs["top"][self.cab])
        elif draw_ft > 0:
            self._open_up(to_go, draw_ft)
        elif inching:
            self._driving = True
            self._lineside.set_throttle(self.cab, _INCH_MPH)
        elif self._driving:
            self._shut_off()
            self._glance_at = self._lineside.now
        elif not (self.orders and self.orders[0].reverses):
            self._check_cab()
        elif not sighting.mph:
            self._reverse()

    def _short_of_signal(self, sighting: Sighting) -> bool:
        """Has it reversed, with a kept block beyond a controlled signal? That cannot be cleared."""
        if not self._lineside.plan.options["keep"]:
            return False
        exits = [passage.exit for passage in self.place]
        return any(end in self._moves.entrances for end in exits[exits.index(sighting.exit) : -1])

    def _holds_trail(self) -> bool:
        """Without bias, a block behind the train clears only while the cab has power on."""
        if self._trailing:
            shown = self._lineside.cab(self.cab)
            blocks = shown["blocks"].split(",")
            front = shown["front"]
            self._trailing = front in blocks and blocks.index(front) >= len(self.place)
        return self._trailing

    def _will_be_stopped(self, onward: list[Move]) -> bool:
        """Must the firmware stop the train where its orders end?"""
        end = (onward[-1].place if onward else self.place)[-1].exit
        if self._creeping or not self._driving:
            return False
        return end in self._moves.entrances or self._lineside.is_closed(end)

    def _check_cab(self) -> None:
        """While it waits: a cab that someone has reversed takes a block that no one expects."""
        if self._lineside.now >= self._glance_at + _IDLE_GLANCE_MS:
            self._glance_at = self._lineside.now
            if not self._cab_agrees(self._lineside.cab(self.cab)):
                self.let_go()

    def _stopping_ft(self, mph: int) -> float:
        return braking_ft(mph, self._brake) + mph * FEET_PER_SECOND * _REACTION_S

    def _open_up(self, room_ft: float, wanted_ft: float) -> None:
        """Go at least `wanted_ft`, and well short of `room_ft`."""
        if not self._driving and not self._cab_agrees(self._lineside.cab(self.cab)):
            self.let_go()
            return
        if not self._driving:
            self._driving, self._glance_at = True, self._lineside.now + _GLANCE_MS
        aim_ft = (room_ft + wanted_ft) / 2
        notches = (mph for mph in self._notches if self._stopping_ft(mph) <= aim_ft)
        self._lineside.set_throttle(self.cab, next(notches, self._notches[-1]))

    def _cab_agrees(self, shown: dict[str, str]) -> bool:
        """Is the cab in order, and set to take the train the way that it is meant to go?"""
        if shown["state"] != "running" or shown["alarm"] != "off":
            return False
        return (
            self._lineside.heading(self._lineside.plan.blocks.find(shown["front"])) in self._road()
        )

    def _mind_signal(self, sighting: Sighting, fouling: bool) -> None:
        """At red it forestalls: to clear its tail, pass an unlocked switch or regain a block."""
        lineside = self._lineside
        if self._creeping and not fouling:
            self._creeping = False
            lineside.forestall(self.cab, False)
        shown = self._glance() if self._creeping or (self._driving and not sighting.mph) else None
        if shown:
            if shown["state"] != "running" or shown["alarm"] != "off":
                self.let_go()
                return
            self._creeping = fouling and self._may_forestall(shown)
            lineside.forestall(self.cab, self._creeping)

    def _may_forestall(self, shown: dict[str, str]) -> bool:
        """Not if that would feed a parked engine in the next block (rule 1G)."""
        lineside = self._lineside
        if not shown["aspect"].endswith("red") or not lineside.has_forestall(self.cab):
            return False
        if shown["front"] != lineside.plan.blocks.names[self.place[-1].block]:
            return False  # the red is not the one that it takes it for
        ahead = self._moves.next_exit(self.place)
        if ahead == NONE or all(t is self.train for t in lineside.world.trains_in[ahead >> 1]):
            return True
        return lineside.block(ahead >> 1)["cab"] not in ("none", self._name)

    def _reverse(self) -> None:
        lineside = self._lineside
        if self._turn_at is None:
            self._turn_at = lineside.now + self._chance.randint(*_DWELL_MS)
        if lineside.now < self._turn_at:
            self.active_at = lineside.now
            return
        shown = lineside.cab(self.cab)
        if shown["state"] != "running":
            self.let_go()
            return
        heading = lineside.heading(lineside.plan.blocks.find(shown["front"]))
        if heading ^ 1 in [passage.exit for passage in self.place]:
            turned = self.orders.popleft().place
            self._settled = len(turned) == len(self.place)
            self.place, self._turn_at = turned, None
            self.lined = 0
            self._notches = self._choose_notches()
        else:
            lineside.type(f"direction {self._name} {SIDES[SIDES.index(shown['direction']) ^ 1]}")
