"""Keeps an order of moves that cannot deadlock, grants each in its turn, and lines the track."""

from dataclasses import dataclass, replace

from blockpost.layout.plan import POINTS
from blockpost.layout.table import NONE
from blockpost_host.emulator.train import LOCOMOTIVE_FT, Train
from blockpost_host.sim.engineer import Engineer
from blockpost_host.sim.errands import ways_to
from blockpost_host.sim.lineside import Lineside
from blockpost_host.sim.moves import Move, Moves, Passage, Place, Route, Track
from blockpost_host.sim.planner import Planner, Run
from blockpost_host.sim.signalman import Signalman
from blockpost_host.sim.trainman import Trainman

_AHEAD = 3  # moves granted ahead of a train: enough for a green
_THINK_AGAIN_MS = 10_000
_PATIENCE_MS = 90_000  # with a train that has its orders and does not move
_SURVEY_MS = 2000
_SHUN_MS = 90_000


@dataclass(eq=False)
class Booking:
    engineer: Engineer
    move: Move
    granted: bool = False


class Dispatcher:
    """Moves that do not touch each other go at the same time; the rest keep the order booked."""

    def __init__(
        self, lineside: Lineside, moves: Moves, planner: Planner, engineers: list[Engineer]
    ) -> None:
        self._lineside = lineside
        self._moves = moves
        self._planner = planner
        self._engineers = engineers
        self.holding = False  # grant nothing, so that the trains come to a stand
        self.calling = False  # have trains stop at each siding, where they may set out cars
        self._book: list[Booking] = []
        self._think_at = dict.fromkeys(engineers, 0)
        # Passages and turnout settings that have failed, and until when to avoid them.
        self._shunned: dict[Passage | tuple[int, int], int] = {}
        self._sending_back: list[tuple[int, int]] = []
        self._survey_at = 0
        self._flowing_at = lineside.now  # when the first move in the book was last under way
        self._placed: list[Engineer] = []
        self._strays: list[Train] = []
        self._obstacles: Track = frozenset()
        self._upsets = 0
        self._signalman = Signalman(lineside)
        self._trainman = Trainman(lineside)
        plan = lineside.plan
        slowest_throw = max(plan.turnouts["timeout"], default=0)
        self._patience_ms = _PATIENCE_MS + 2 * (plan.options["clear_delay"] + slowest_throw)
        self._patience_ms += self._trainman.longest_ms

    def work(self) -> None:
        self._withdraw_stalled()
        self._take_stock()
        self._put_back()
        for engineer in sorted(self._placed, key=lambda engineer: engineer.entered_at):
            self._book_ahead(engineer)
        self._signalman.work(self._placed)
        if not self.holding:
            self._grant()
        for engineer in self._placed:
            self._line(engineer)
            self._bar(engineer)
        if self._trainman.turnouts:
            moves = [b.move for b in self._book if b.granted and not b.move.reverses]
            self._trainman.work({s for move in moves for s in self._moves.settings(move.place[-1])})

    def is_free(self, track: Track) -> bool:
        """Does no train claim this, and has none been granted it?"""
        taken = [self._moves.claims(engineer.place) for engineer in self._placed if engineer.place]
        taken += [b.move.needs | b.move.claims for b in self._book if b.granted]
        return all(track.isdisjoint(other) for other in taken)

    def is_granted(self, block: int, besides: Engineer) -> bool:
        """Is any other train in this block, or on its way there?"""
        others = [other for other in self._placed if other is not besides]
        places = [p for other in others for p in (other.place, *(m.place for m in other.orders))]
        return any(passage.block == block for place in places for passage in place)

    def is_fetching(self, engineer: Engineer) -> bool:
        return any(b.engineer is engineer and b.move.couples for b in self._book)

    def _withdraw_stalled(self) -> None:
        now = self._lineside.now
        if self._shunned:
            self._shunned = {way: until for way, until in self._shunned.items() if until > now}
        for engineer in self._engineers:
            if engineer.orders and now > engineer.active_at + self._patience_ms:
                self._shunned[engineer.orders[0].place[-1]] = now + _SHUN_MS
                log = self._lineside.log
                log.remedy("withdrawn", engineer.train, log.why(engineer.train))
                engineer.let_go()
        if self.holding or not self._book or self._book[0].granted:
            self._flowing_at = now
        elif now > self._flowing_at + self._patience_ms:  # nothing booked stands in its way
            self._shunned[self._book[0].move.place[-1]] = now + _SHUN_MS
            self._flowing_at = now
            self._think_again()

    def _shuns(self, passage: Passage) -> bool:
        return any(way in self._shunned for way in (passage, *self._moves.settings(passage)))

    def _think_again(self) -> None:
        self._book = [booking for booking in self._book if booking.granted]
        self._think_at = dict.fromkeys(self._engineers, 0)

    def _take_back(self, engineer: Engineer, keep: int) -> None:
        """All but its first `keep` orders. A route is taken back whole, unless it has begun."""
        while keep and engineer.orders[keep - 1].in_route:
            keep -= 1
        for booking in self._granted(engineer)[keep:]:
            self._book.remove(booking)
            engineer.orders.pop()
        self._think_again()

    def _granted(self, engineer: Engineer) -> list[Booking]:
        return [b for b in self._book if b.granted and b.engineer is engineer]

    def _take_stock(self) -> None:
        """Strike out what is done. After any surprise, keep only what is already granted."""
        for engineer in self._engineers:
            granted = self._granted(engineer)
            for booking in granted[: len(granted) - len(engineer.orders)]:
                self._book.remove(booking)
        placed = [engineer for engineer in self._engineers if engineer.place]
        obstacles = self._survey(placed)
        upsets = sum(engineer.upsets for engineer in self._engineers)
        if (placed, obstacles, upsets) != (self._placed, self._obstacles, self._upsets):
            self._placed, self._obstacles, self._upsets = placed, obstacles, upsets
            self._think_again()

    def _survey(self, placed: list[Engineer]) -> Track:
        """What is taken up by trains that have no orders from here, and by their cabs."""
        lineside, moves = self._lineside, self._moves
        driven = [engineer.train for engineer in placed]
        strays = [train for train in lineside.world.trains if train not in driven]
        same = (placed, strays) == (self._placed, self._strays)
        if same and strays and lineside.now < self._survey_at:
            return self._obstacles
        self._survey_at, self._strays = lineside.now + _SURVEY_MS, strays
        blocks = {end >> 1 for train in strays for end in train.path}
        if strays:
            for cab in set(range(len(lineside.plan.cabs))) - {e.cab for e in placed}:
                blocks |= {b for b in lineside.blocks_of(cab) if not self._can_be_won_back(b)}
        return moves.held(2 * block + side for block in blocks for side in (0, 1))

    def _can_be_won_back(self, block: int) -> bool:
        """By throwing a turnout against the cab that holds it."""
        if block not in self._moves.has_turnouts:
            return False
        heading = self._lineside.heading(block)
        return heading == NONE or self._lineside.plan.joint[heading ^ 1] <= POINTS

    def _put_back(self) -> None:
        """Blades that stick halfway close their whole block, so they are sent back."""
        for setting in list(self._sending_back):
            if self._lineside.world.points[setting[0]].position is not None:
                self._sending_back.remove(setting)
            else:
                self._lineside.throw(*setting)

    def _book_ahead(self, engineer: Engineer) -> None:
        now = self._lineside.now
        if now < self._think_at[engineer]:
            return
        if sum(booking.engineer is engineer for booking in self._book) >= _AHEAD:
            return
        if self.is_fetching(engineer):  # how long its train will be is not yet known
            return
        trains = [engineer, *(other for other in self._placed if other is not engineer)]
        places = {train: train.place for train in trains}
        places.update((booking.engineer, booking.move.place) for booking in self._book)
        lengths = [train.train.length for train in trains]
        shunned = self._shuns if self._shunned else None
        for errand in self._errands(engineer, places[engineer]) or [[]]:
            steps = self._planner.plan(
                [*places.values()], lengths, self._obstacles, shunned, errand
            )
            if steps:
                break
        self._book += [Booking(trains[train], move) for train, move in steps]
        if not steps:
            self._think_at[engineer] = now + _THINK_AGAIN_MS

    def _errands(self, engineer: Engineer, place: Place) -> list[list[Run]]:
        """The ways to its cars, the best liked first. To these runs the cars are no obstacle."""
        errand = engineer.errand
        if not errand or errand.cars not in self._lineside.world.trains:
            return []
        block = errand.cars.path[-1] >> 1
        if any(passage.block == block for passage in place):
            return []
        cars = self._moves.held([2 * block, 2 * block + 1])
        runs = ways_to(self._moves, self._planner, place, block)
        runs.sort(key=lambda run: (run.place[-1].exit == errand.left_by) != errand.run_round)
        return [[replace(run, needs=run.needs - cars)] for run in runs]

    def _grant(self) -> None:
        held: set[Engineer] = set()
        for turn, booking in enumerate(self._book):
            engineer = booking.engineer
            if booking.granted or engineer in held:
                continue
            orders, stage = engineer.orders, [booking]
            while stage[-1].move.in_route:
                stage.append(self._book[turn + len(stage)])
            stops = bool(orders) and (orders[-1].reverses or orders[-1].couples)
            if (
                len(orders) < _AHEAD
                and not (stops or self._is_to_call(engineer))
                and all(self._ready(engineer, part.move) for part in stage)
                and not any(self._conflict(a, b) for a in stage for b in self._book[:turn])
            ):
                for part in stage:
                    part.granted = True
                    orders.append(part.move)
            else:
                held.add(engineer)

    def _is_to_call(self, engineer: Engineer) -> bool:
        if not self.calling or engineer.train.length <= LOCOMOTIVE_FT:
            return False
        arrives = engineer.orders or engineer.train.speed
        return bool(arrives) and self._moves.is_refuge(self._waits_at(engineer))

    @staticmethod
    def _conflict(one: Booking, other: Booking) -> bool:
        return one.engineer is not other.engineer and bool(
            one.move.needs & other.move.claims or other.move.needs & one.move.claims
        )

    def _ready(self, engineer: Engineer, move: Move) -> bool:
        """Is the track free for this move, as the trains are seen to be now?"""
        orders = engineer.orders
        if move.reverses:
            return True
        block = move.place[-1].block
        plain = block not in self._moves.has_turnouts
        if not plain and (
            self._lineside.has_wheels(block) or any(block == o.place[-1].block for o in orders)
        ):
            return False
        for other in self._placed:
            if other is not engineer:
                claimed = self._moves.claims(other.place) | {e >> 1 for e in other.train.path}
                if plain and other.orders:
                    claimed -= {block}  # it is leaving, and the signals will keep the two apart
                if move.needs & claimed:
                    return False
        return True

    def _line(self, engineer: Engineer) -> None:
        """Set routes and turnouts for the moves granted, and say how far all lies right."""
        lineside = self._lineside
        engineer.lined = len(engineer.orders)
        by_route: tuple[tuple[int, int], ...] = ()
        waiting: list[tuple[int, Move, Route]] = []
        by_hand = len(engineer.orders)  # the first move that waits for what no route throws
        for count, move in enumerate(engineer.orders):
            if move.route:
                by_route += move.route.settings
                waiting.append((count, move, move.route))
            for setting in () if move.reverses else self._moves.settings(move.place[-1]):
                if not lineside.lies(*setting):
                    engineer.lined = min(engineer.lined, count)
                    if lineside.jammed(*setting):
                        self._shunned[setting] = lineside.now + _SHUN_MS
                        self._sending_back.append((setting[0], setting[1] ^ 1))
                        self._take_back(engineer, count)
                        return
                    if setting not in by_route:
                        by_hand = min(by_hand, count)
                        if setting[0] not in self._trainman.turnouts:
                            lineside.throw(*setting)
        for count, move, route in waiting:
            last = next(n for n, m in enumerate(engineer.orders) if n >= count and not m.in_route)
            ready = engineer.lined >= count and by_hand > last
            if not (ready and self._signalman.clear(engineer, move, route)):
                engineer.lined = min(engineer.lined, count)

    def _bar(self, engineer: Engineer) -> None:
        """Set turnouts against a waiting train, if its cab would take what another needs."""
        moves, plan = self._moves, self._lineside.plan
        place = self._waits_at(engineer)
        if not moves.can_be_barred(place):
            return
        ahead = moves.next_exit(place)
        taken = moves.held([ahead])
        granted = [booking for booking in self._book if booking.granted]
        if not any(b.engineer is not engineer and b.move.needs & taken for b in granted):
            return
        if any(booking.move.place[-1].block == ahead >> 1 for booking in granted):
            return  # lining that move will do it
        faced = {plan.joint[self._waits_at(other)[-1].port_out] for other in self._placed}
        port = next((port for port in plan.outlets(ahead ^ 1) if port not in faced), None)
        for setting in () if port is None else plan.settings(port):
            if not self._lineside.lies(*setting) and setting[0] not in self._trainman.turnouts:
                self._lineside.throw(*setting)

    @staticmethod
    def _waits_at(engineer: Engineer) -> Place:
        onward = [move.place for move in engineer.orders if not move.reverses]
        return onward[-1] if onward else engineer.place
