"""Has cars set out and picked up, and puts stock on the track and takes it off."""

import random
from dataclasses import dataclass

from blockpost.layout.plan import SIDES
from blockpost.layout.table import NONE
from blockpost_host.emulator.chips.cmri_model import lag_ms
from blockpost_host.emulator.train import LOCOMOTIVE_FT, OVERHANG_FT, SHORTEST_FT, Train
from blockpost_host.sim.dispatcher import Dispatcher
from blockpost_host.sim.engineer import Engineer, Errand
from blockpost_host.sim.lineside import Lineside
from blockpost_host.sim.moves import SPARE_FT, Moves, Place

_SET_OUT_GAP_S = 120  # on average, from the end of one job until the next is looked for
_PUT_DOWN_GAP_S = 240
_IN_THE_WAY_MS = (10_000, 30_000)
_UNCALLED_MS = 120_000  # cars for which no engine has set off are then taken off
_LONGEST_MS = 300_000
_RUN_ROUND = 0.7
_ELSEWHERE = 0.3  # how often a chance is taken to leave cars elsewhere than in a siding
_DETECTED_MS = 100
_PUSHED_FT = 2  # cars move less than this as they are coupled to


@dataclass
class _Cut:
    cars: Train
    engineer: Engineer  # who left them, or before whom they were put
    since: int
    in_way_until: int | None = None


class Yardmaster:
    """Has one cut of cars out at a time, so that the other trains can keep moving."""

    def __init__(
        self,
        lineside: Lineside,
        moves: Moves,
        dispatcher: Dispatcher,
        engineers: list[Engineer],
        chance: random.Random,
    ) -> None:
        self.resting = False  # begin nothing new
        self._lineside = lineside
        self._moves = moves
        self._dispatcher = dispatcher
        self._engineers = engineers
        self._chance = chance
        self._cut: _Cut | None = None
        self._set_out_at = self._after(_SET_OUT_GAP_S)
        self._put_down_at = self._after(_PUT_DOWN_GAP_S)
        self._passed_over: dict[Engineer, int] = {}  # at which of its train's block entries

    def _after(self, mean_s: int) -> int:
        return self._lineside.now + round(1000 * mean_s * self._chance.uniform(0.3, 1.7))

    def work(self) -> None:
        """Before the engineers drive, so that a train with fresh orders still stands."""
        now = self._lineside.now
        self._dispatcher.calling = not (self._cut or self.resting) and now >= self._set_out_at
        if self._cut:
            self._tend(self._cut)
        elif not self.resting and now >= min(self._set_out_at, self._put_down_at):
            for engineer in self._engineers:
                if engineer.place and not (engineer.train.speed or engineer.train.target):
                    if now >= self._put_down_at and self._put_down(engineer):
                        self._put_down_at = self._after(_PUT_DOWN_GAP_S)
                        return
                    if now >= self._set_out_at and self._set_out(engineer):
                        return

    def _tend(self, cut: _Cut) -> None:
        lineside, engineer, now = self._lineside, cut.engineer, self._lineside.now
        if engineer.coupling:
            return
        if cut.cars not in lineside.world.trains:
            self._close(cut)
        elif cut.in_way_until is not None:
            if now >= cut.in_way_until:
                cut.in_way_until = None
                if engineer.train.length <= LOCOMOTIVE_FT and lineside.has_forestall(engineer.cab):
                    engineer.let_go()
                    engineer.errand = Errand(cut.cars, None, False)
        elif not engineer.errand or now > cut.since + (
            _LONGEST_MS if self._dispatcher.is_fetching(engineer) else _UNCALLED_MS
        ):
            lineside.act("lift " + cut.cars.name)
            lineside.log.note("stock_taken_off")
            self._close(cut)

    def _close(self, cut: _Cut) -> None:
        self._cut = cut.engineer.errand = None
        self._set_out_at = max(self._set_out_at, self._after(_SET_OUT_GAP_S))

    def _has_room(self, block: int, train_ft: float, engineer: Engineer) -> bool:
        """Is it plain track that holds so long a train, and that no other is to enter?"""
        plan, moves = self._lineside.plan, self._moves
        if block in moves.has_turnouts or plan.blocks["polarity"][block]:
            return False
        fits = train_ft + 2 * SPARE_FT <= moves.lengths[block]
        return fits and not self._dispatcher.is_granted(block, engineer)

    def _is_well_inside(self, train: Train, block: int) -> bool:
        west, east = train.extent(block, self._moves.lengths)
        return min(west, self._moves.lengths[block] - east) >= _PUSHED_FT

    def _is_siding(self, place: Place) -> bool:
        """Is it open at both ends, so that an engine may get round?"""
        return (
            self._moves.is_refuge(place)
            and self._moves.next_exit((place[0].reversed(False),)) != NONE
        )

    def _would_show(self, block: int, engineer: Engineer) -> bool:
        shown = self._lineside.block(block)
        ours = shown["cab"] == engineer.train.name and shown["occupied"] == "no"
        return ours or shown["cab"] == "none"

    def _name(self) -> str:
        names = {train.name for train in self._lineside.world.trains}
        return next(name for n in range(len(names) + 1) if (name := f"cars{n + 1}") not in names)

    def _set_out(self, engineer: Engineer) -> bool:
        """As a train is about to leave, engine first."""
        lineside, train = self._lineside, engineer.train
        onward = [move for move in engineer.orders if not move.reverses]
        if not onward or self._passed_over.get(engineer) == train.entries:
            return False
        self._passed_over[engineer] = train.entries
        engine_exit = train.path[-1] if train.engine_leads else train.path[0] ^ 1
        block = engine_exit >> 1
        if not (
            [engine_exit] == [passage.exit for passage in engineer.place[-1:]]
            and self._is_well_inside(train, block)
            and len(train.pickups) == 2
            and train.length >= LOCOMOTIVE_FT + 2 * SHORTEST_FT
            and sum(last - first for first, last in train.axles) > train.length - 5 * OVERHANG_FT
            and all(passage.block != block for passage in onward[-1].place)
            and lineside.has_forestall(engineer.cab)
            and self._has_room(block, train.length, engineer)
            and (self._is_siding(engineer.place) or self._chance.random() < _ELSEWHERE)
            and lineside.act(f"cut {train.name} {self._name()}")
        ):
            return False
        self._cut = _Cut(lineside.world.trains[-1], engineer, lineside.now)
        engineer.errand = Errand(self._cut.cars, engine_exit, self._chance.random() < _RUN_ROUND)
        lineside.log.note("set_out")
        return True

    def _put_down(self, engineer: Engineer) -> bool:
        """In the block ahead of a standing train, whose engineer does not notice.

        Never where the manual warns that no detector would show it: without bias, or in a block
        that the train is taken to be in already.
        """
        lineside, plan = self._lineside, self._lineside.plan
        end = engineer.place[-1].exit
        onward = engineer.orders and not engineer.orders[0].reverses
        if not plan.options["bias"] or not (onward or engineer.open_throttle):
            return False
        if lineside.is_closed(end) or self._dispatcher.is_fetching(engineer):
            return False
        ahead = self._moves.next_exit(engineer.place)
        block = ahead >> 1
        longest_ft = min(engineer.full_ft, self._moves.longest_ft(block))
        cars_ft = round(longest_ft - LOCOMOTIVE_FT)
        if not (
            cars_ft >= SHORTEST_FT
            and not lineside.world.trains_in[block]
            and block not in lineside.world.across
            and self._has_room(block, longest_ft, engineer)
            and lineside.cab(engineer.cab)["moving"] == "no"
            and self._would_show(block, engineer)
            and lineside.act(
                f"place {self._name()} {plan.blocks.names[block]} {SIDES[ahead & 1]}"
                f" length={cars_ft} engine=no"
            )
        ):
            return False
        until = lineside.now + self._chance.randint(*_IN_THE_WAY_MS)
        self._cut = _Cut(lineside.world.trains[-1], engineer, lineside.now, until)
        lineside.log.note("stock_put_ahead")
        lineside.wait(_DETECTED_MS + lag_ms(plan.wiring))  # for the hand to be out of the way
        return True
