"""An operating session: trains put on the track, with an engineer each and one dispatcher."""

import random

from blockpost.errors import Refused
from blockpost.layout.plan import SIDES, Plan
from blockpost.layout.table import NONE
from blockpost_host.emulator.chips.cmri_model import lag_ms
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import SHORTEST_FT, Train
from blockpost_host.emulator.world import Blocked
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.sim.dispatcher import Dispatcher
from blockpost_host.sim.engineer import LOOK_MS, Engineer
from blockpost_host.sim.lineside import Lineside
from blockpost_host.sim.logbook import Logbook
from blockpost_host.sim.maintainer import Maintainer
from blockpost_host.sim.mishaps import Mishaps
from blockpost_host.sim.moves import Moves
from blockpost_host.sim.planner import Planner
from blockpost_host.sim.record import Record
from blockpost_host.sim.yardmaster import Yardmaster

_LONGEST_FT = 320
# A train stopped at red creeps its own length to get clear, so a crowded railroad has short ones.
_FT_PER_BLOCK_OF_ROOM = 40
_WRAP_S = (5, 60)  # from the start of a session with faults to the wrap of the ticks
_LUNCH_S = 5  # longer would show nothing more
_DISPATCH_MS = 2 * LOOK_MS
_VOUCH_MS = 10_000
_RECOVERY_MS = 20 * 60_000
_RECOVERY_ENTRIES = 2
_DETECTED_MS = 50


def _start_blocks(plan: Plan) -> list[int]:
    """Those that can all have a train at once: of two that cross, only one can."""
    crossings = [set(pair) for pair in plan.table("crossing")["blocks"]]
    blocks: list[int] = []
    for block, start in enumerate(plan.blocks["start"]):
        if start and not any({block, other} in crossings for other in blocks):
            blocks.append(block)
    return blocks


def _room(plan: Plan) -> int:
    """Each train needs a cab and a start block, and one block must be left to move into."""
    return min(len(plan.cabs), len(_start_blocks(plan)), max(1, len(plan.blocks) - 1))


def most_trains(plan: Plan) -> int:
    """As many as can go on moving, once each holds the blocks that `keep=` gives it."""
    return min(_room(plan), max(1, (len(plan.blocks) - 1) // (1 + plan.options["keep"])))


def lack_of_room(plan: Plan, trains: int) -> str:
    """Why so many trains cannot be run; empty if they can."""
    if trains <= _room(plan):
        return ""
    starts = len(_start_blocks(plan))
    if trains > len(plan.cabs):
        cause = (
            f"each needs a cab, and the layout has {len(plan.cabs)}; add a line such as: cab NAME"
        )
    elif trains > starts:
        cause = f"each needs a start block, and the layout has room in {starts}"
        cause += "; mark more, as in: block NAME start"
    else:
        cause = "they would fill every block, so none could move"
    return f"cannot run {trains} train{'' if trains == 1 else 's'}: {cause}"


def check_room(plan: Plan, trains: int) -> None:
    if cause := lack_of_room(plan, trains):
        raise BadUsage(cause)


class Operations:
    """Places and starts trains on a settled session. Each train is named after its cab.

    With `faults`, things go wrong by chance, and a maintainer puts them right. `story` gathers all
    that is done, as scenario lines.
    """

    def __init__(
        self,
        session: Session,
        trains: int,
        seed: int,
        faults: bool = False,
        story: list[str] | None = None,
    ) -> None:
        plan = session.world.plan
        check_room(plan, trains)
        self._session = session
        self._chance = random.Random(seed)
        self.log = Logbook(session, story)
        self.lifts = self.log.lifts
        self._by_hand: set[Train] = set()
        self._maintained = faults
        self._lineside = Lineside(session, self.log)
        if faults:
            self._lineside.act(f"fault wrap in={self._chance.randint(*_WRAP_S)}")
        blocks = self._chance.sample(_start_blocks(plan), trains)
        longest = min(_LONGEST_FT, _FT_PER_BLOCK_OF_ROOM * len(plan.blocks) // max(1, trains))
        self.trains = [
            self._place(
                plan.cabs.names[cab], block, self._chance.randint(2 * longest // 3, longest)
            )
            for cab, block in enumerate(blocks)
        ]
        self._open_throttles = self._chance.sample(self.trains, (trains + seed % 2) // 2)
        session.advance(_DETECTED_MS + lag_ms(plan.wiring))
        self._start()
        if trains:
            self._lineside.vouch()
        self.record = Record(session, self.trains)
        self._sign_on()
        self._look_at = self._dispatch_at = self._vouch_at = session.clock.now
        self.mishaps = Mishaps(self.trains, random.Random(f"faults {seed}"))
        self.unlucky = faults  # whether fresh faults come

    def _place(self, name: str, block: int, length: int) -> Train:
        world = self._session.world
        length = max(min(length, Moves(world.plan).longest_ft(block)), SHORTEST_FT)
        where = f"{world.plan.blocks.names[block]} {SIDES[self._chance.randrange(2)]}"
        if not self._lineside.act(f"place {name} {where} length={length}"):
            raise BadUsage(f"train {name} cannot be put in {world.plan.blocks.label(block)}")
        return world.trains[-1]

    def _start(self) -> None:
        """A cab takes up all that stands behind it (rule 7), so a row is started from its end."""
        plan = self._session.world.plan
        waiting = list(self.trains)
        while waiting:
            taken = {train.path[-1] >> 1 for train in waiting}
            ready = (
                (train, end)
                for train in waiting
                for end in (train.path[-1], train.path[-1] ^ 1)
                if self._behind(end) not in taken - {end >> 1}
            )
            train, end = next(ready, (None, 0))
            if train is None:
                raise BadUsage(
                    "the trains would fill a whole circuit, so none could move; run fewer"
                )
            line = f"start {train.name} {plan.blocks.names[end >> 1]} {SIDES[end & 1]}"
            try:
                self._lineside.order(line)
            except Refused as refusal:
                raise Failure(f"train {train.name} cannot be started: {refusal}") from None
            waiting.remove(train)

    def _behind(self, end: int) -> int | None:
        try:
            return self._session.world.beyond(end ^ 1) >> 1
        except Blocked:
            return None

    def _sign_on(self) -> None:
        """Everyone learns the railroad as it now is."""
        self._lineside = lineside = Lineside(self._session, self.log)
        moves, cabs = Moves(lineside.plan), lineside.plan.cabs
        self._engineers = [
            Engineer(lineside, moves, cab, train, self._chance, train in self._open_throttles)
            for train in self.trains
            if (cab := cabs.find(train.name)) != NONE
        ]
        for engineer in self._engineers:
            engineer.automatic = engineer.train not in self._by_hand
            if engineer.automatic:
                engineer.let_go()
        planner = Planner(moves, self._chance)
        self._dispatcher = Dispatcher(lineside, moves, planner, self._engineers)
        staff = lineside, moves, self._dispatcher, self._engineers, self._chance
        self._maintainer = Maintainer(*staff)
        self._yardmaster = Yardmaster(*staff)

    def maintain(self) -> None:
        """From now on, have trains put back after faults that someone else brings about."""
        self._maintained = True
        self.log.trouble()

    def _keep_up(self) -> None:
        if self._session.world is not self._lineside.world:
            self._sign_on()

    def hand_over(self, cab_name: str, automatic: bool) -> None:
        """Give a cab to a person, with its throttle shut, or take it back."""
        self._keep_up()
        cab = self._lineside.plan.cabs.need(cab_name)
        for engineer in self._engineers:
            if engineer.cab == cab and engineer.automatic != automatic:
                engineer.automatic = automatic
                engineer.let_go()
                self._by_hand ^= {engineer.train}

    def advance(self, elapsed_ms: int) -> None:
        """Run the railroad and its operators. How the time is divided up makes no difference."""
        session = self._session
        end = session.clock.now + elapsed_ms
        while self._look_at <= end:
            session.advance(self._look_at - session.clock.now)
            self._look()
            self._look_at = session.clock.now + LOOK_MS
        session.advance(max(0, end - session.clock.now))

    def break_for_lunch(self) -> None:
        """Park every train, switch off and on, and take them all up again."""
        while any(engineer.coupling for engineer in self._engineers):
            self.advance(LOOK_MS)
        lineside = self._lineside
        if self._session.reading and lineside.type("park"):
            self.log.note("park")
            for engineer in self._engineers:
                engineer.let_go()
            lineside.act(f"fault power for={_LUNCH_S}")
            lineside.wait(lineside.plan.options["clear_delay"] + _DISPATCH_MS)
            lineside.vouch()
            lineside.type("start all")
            states = [lineside.cab(engineer.cab)["state"] for engineer in self._engineers]
            self.log.moves["restarted"] += states.count("running")
        self._look_at = self._session.clock.now

    def recover(self) -> list[str]:
        """End every fault, and run until each train has run again. Returns those that have not."""
        self.unlucky = False
        self._yardmaster.resting = True
        self._keep_up()
        self._lineside.act("mend all")
        stranded = {train: train.entries + _RECOVERY_ENTRIES for train in self.trains}
        end = self._session.clock.now + _RECOVERY_MS
        while stranded and self._session.clock.now < end:
            self.advance(LOOK_MS)
            stranded = {train: goal for train, goal in stranded.items() if train.entries < goal}
        return [train.name for train in stranded]

    def _look(self) -> None:
        self._keep_up()
        lineside = self._lineside
        if self.unlucky and self._session.reading:
            self.mishaps.work(lineside)
        if lineside.world.faults:
            self.log.trouble()
        self.record.sample()
        if not self._session.reading:
            for engineer in self._engineers:
                engineer.look_away()
            return
        if self._maintained:
            self._maintainer.work()
        if not any(train.speed for train in self.trains) and lineside.stopped():
            for engineer in self._engineers:
                engineer.active_at = lineside.now
            return
        at_work = [e for e in self._engineers if e not in self._maintainer.lifting]
        for engineer in at_work:
            engineer.follow()
        if lineside.now >= self._dispatch_at:
            self._dispatch_at = lineside.now + _DISPATCH_MS
            self._dispatcher.work()
            self._yardmaster.work()
        if self._engineers and lineside.now >= self._vouch_at:
            self._vouch_at = lineside.now + _VOUCH_MS
            lineside.vouch()
        for engineer in at_work:
            engineer.drive()
