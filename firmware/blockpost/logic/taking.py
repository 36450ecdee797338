"""Rule 7, T7 and T8: gives trains to cabs, and parks them again."""

from blockpost.compat import once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.modes import PARK, PARKING
from blockpost.logic.occupancy import CLEAR, FADING, UNPROVED
from blockpost.logic.stock import FOUND, MET, SUSPECT
from blockpost.logic.trains import BOTH, LED, OVERRUN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.archive import Archive
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.drive import Drive
    from blockpost.logic.feeds import Feeds
    from blockpost.logic.following import Following
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.roster import Roster
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains


class Taking:
    """A train is given as `exits`: for each block, tail first, the end that it heads for."""

    STATE = ("chosen",)

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        stock: "Stock",
        occupancy: "Occupancy",
        cabs: "Cabs",
        lookout: "Lookout",
        feeds: "Feeds",
        following: "Following",
        drive: "Drive",
        roster: "Roster",
        archive: "Archive",
    ) -> None:
        self.chosen = NONE  # the start block whose own button was pressed last
        self._plan = core.plan
        self._track = track
        self._holds = holds
        self._trains = trains
        self._stock = stock
        self._occupancy = occupancy
        self._cabs = cabs
        self._lookout = lookout
        self._feeds = feeds
        self._following = following
        self._drive = drive
        self._roster = roster
        self._archive = archive
        self._label = core.plan.blocks.label
        core.events.listen("cab", "moving", self._stood)

    def _need_idle(self, cab: "Cab") -> None:
        if cab.train.front != NONE:
            label = self._plan.cabs.label(cab.index)
            raise Refused(label + " is already running; release it first")

    def _unavailable(self, block: int) -> str:
        cabs, holder = self._plan.cabs, self._holds.holder
        if holder[block] != NONE:
            return "is in use by " + cabs.label(holder[block])
        if self._track.failed[block]:
            return "has failed wiring"
        if block in self._track.obstructed:
            return "is obstructed"
        other = self._lookout.crossed_by(block)
        if other != NONE:
            return f"crosses {self._label(other)}, which {cabs.label(holder[other])} holds"
        return ""

    def _empty(self, block: int) -> str:
        """Without bias, only the engineer knows where the train is."""
        state = self._occupancy.state[block]
        if state >= FADING or not self._plan.options["bias"]:
            return ""
        return "has no train detected in it" if state == UNPROVED else "is not occupied"

    def _refuse(self, block: int, cause: str) -> None:
        if cause:
            raise Refused(f"{self._label(block)} {cause}")

    def _joined(self, exits: "list[int]") -> "list[int]":
        """Rule 7: with the unbroken run behind, but for stock known to be something else."""
        track, own = self._track, self._roster.parked_in(exits[-1] >> 1)
        while track.lined[exits[0] ^ 1]:
            leaving = track.beyond[exits[0] ^ 1]
            block = leaving >> 1
            other = self._roster.parked_in(block) not in (NONE, own)
            other = other or bool(self._stock.mark[block] & (MET | SUSPECT))
            if other or leaving in exits or leaving ^ 1 in exits:
                break
            if self._occupancy.state[block] < FADING or self._unavailable(block):
                break
            exits.insert(0, leaving)
        return exits

    def _disagreement(self, front: int) -> str:
        """Why a remembered train cannot be believed; empty if it can."""
        _, _, exits, seen, _ = self._roster.parked[front]
        for block in seen:
            if self._empty(block) or self._occupancy.state[block] == CLEAR:
                return f"{self._label(block)} {self._empty(block) or 'is not occupied'}"
        for rear, fore in zip(exits, exits[1:]):
            if self._track.beyond[rear] != fore ^ 1 or not self._track.lined[rear]:
                self._need_proven(rear, fore ^ 1)
                return f"{self._label(rear >> 1)} no longer leads to {self._label(fore >> 1)}"
        return ""

    def _need_proven(self, *ends: int) -> None:
        table = self._plan.turnouts
        for turnout, end in enumerate(table["end"]):
            if end in ends and self._track.lie[turnout] == NONE:
                name = table.names[turnout]
                cure = f"look at it, and type confirm {name} normal|reverse"
                cure = "type why turnout " + name if table["feedback"][turnout] else cure
                raise Refused(f"turnout {name} may be under the train, and is not proven; {cure}")

    def _how_to_take(self, cab: "Cab", cause: str) -> Refused:
        name = self._plan.cabs.names[cab.index]
        return Refused(f"{cause}; say where the train is with: take {name} BLOCK,... east|west")

    def start(self, cab: "Cab", block: int, side: int) -> None:
        """In a start block, or anywhere in a remembered train."""
        self._need_idle(cab)
        front, may_start = self._roster.parked_in(block), self._plan.blocks["start"][block]
        cause = self._label(block) + " is not a start block"
        if front != NONE:
            cause = self._disagreement(front)
        if not cause:
            _, _, was, seen, _ = self._roster.parked[front]
            same_way = 2 * block + side in was
            exits = list(was) if same_way else [end ^ 1 for end in reversed(was)]
        if may_start and (cause or block != seen[-1 if same_way else 0]):  # it is to be the front
            self._refuse(block, self._unavailable(block) or self._empty(block))
            exits = [2 * block + side]
        elif cause:
            raise self._how_to_take(cab, cause)
        self._take(cab, self._joined(exits) if may_start else exits, side, [block])

    def restart(self, cab: "Cab") -> None:
        """The train that this cab parked, just as it stood."""
        self._need_idle(cab)
        front = self._roster.parked_by(cab.index)
        cause = "no train is remembered for " + self._plan.cabs.label(cab.index)
        cause = self._roster.doubts.get(cab.index, cause)
        if front != NONE:
            cause = self._disagreement(front)
        if cause:
            raise self._how_to_take(cab, cause)
        _, direction, exits, _, _ = self._roster.parked[front]
        self._take(cab, list(exits), direction, [])

    def take(self, cab: "Cab", blocks: "list[int]", side: int, behind: bool = False) -> None:
        """T7. `blocks` go front first. `behind` says where its unseen cars are, for certain."""
        self._need_idle(cab)
        exits = [2 * blocks[0] + side]
        for place, block in enumerate(blocks):
            self._refuse(block, "is named twice" if block in blocks[:place] else "")
            if place:
                leaving = self._track.beyond[exits[0] ^ 1]
                if leaving >> 1 != block or not self._track.lined[exits[0] ^ 1]:
                    self._need_proven(exits[0] ^ 1, 2 * block, 2 * block + 1)
                    cause = (
                        f"is not next behind {self._label(blocks[place - 1])} as the turnouts lie"
                    )
                    self._refuse(block, cause + "; name the front block first")
                exits.insert(0, leaving)
        for block in blocks[:1] + ([] if self._plan.options["keep"] else blocks[-1:]):
            self._refuse(block, self._unavailable(block) or self._empty(block))
        self._take(cab, exits + ([] if behind else self._guarded_ahead(exits[-1])), side, blocks)
        if behind or cab.train.leads == BOTH:  # whoever takes it has seen which way it is
            self._trains.recall(cab.train, {"leads": 0})

    def _guarded_ahead(self, leaving: int) -> "list[int]":
        """T4: the blocks beyond this end where a parked train there has its unseen cars."""
        front = self._roster.parked_in(leaving >> 1)
        if front == NONE:
            return []
        _, _, was, seen, facts = self._roster.parked[front]
        if ("leads", int(leaving in was)) not in facts:
            return []  # they are behind it
        exits = list(was) if leaving in was else [end ^ 1 for end in reversed(was)]
        ahead = exits[exits.index(leaving) + 1 :]
        if any(end >> 1 in seen for end in ahead):
            return []  # only a part of it is taken
        for rear, fore in zip([leaving] + ahead, ahead):
            self._need_proven(rear, fore ^ 1)
            if self._track.beyond[rear] != fore ^ 1 or not self._track.lined[rear]:
                return ahead[: ahead.index(fore)]
        return ahead

    def choose(self, block: int) -> None:
        self.chosen = block

    def press_start(self, cab: "Cab", side: int, has_chosen_side: bool = False) -> None:
        """A cab's own button: in the chosen block, its own train, or the only one that is ready."""
        block, self.chosen = self.chosen, NONE
        front = self._roster.parked_by(cab.index)
        if block == NONE and front != NONE and not self._disagreement(front):
            _, direction, exits, _, _ = self._roster.parked[front]
            if has_chosen_side and side != direction:
                self._need_idle(cab)
                self._take(cab, [end ^ 1 for end in reversed(exits)], side, [])
            else:
                self.restart(cab)
            return
        if block == NONE:
            starts = [b for b, start in enumerate(self._plan.blocks["start"]) if start]
            ready = [b for b in starts if not (self._unavailable(b) or self._empty(b))]
            if len(ready) > 1:
                raise Refused("trains wait in several start blocks; press the block's button first")
            if not ready and (front != NONE or cab.index in self._roster.doubts):
                self.restart(cab)  # which says why not
            if not ready:
                raise Refused("no train is waiting in a start block")
            block = ready[0]
        self.start(cab, block, side)

    def _take(self, cab: "Cab", exits: "list[int]", side: int, vouched: "list[int]") -> None:
        """Every check comes before the first change."""
        plan = self._plan
        for end in exits:
            self._refuse(end >> 1, self._unavailable(end >> 1))
            coupler = self._lookout.coupler(end >> 1, cab.index)
            if coupler != NONE:  # it may be one cut of cars
                label = plan.cabs.label(coupler)
                raise Refused(f"{label} may be coupling in or beside {self._label(end >> 1)}")
        # Blocks without a polarity relay dictate the main direction.
        sides = {end & 1 for end in exits if not plan.blocks["polarity"][end >> 1]}
        if len(sides) > 1:
            raise Refused("the train stands across both gaps of a reversing block; shorten it")
        if not sides and plan.options["keep"] and self._track.lined[exits[0] ^ 1]:
            behind = self._track.beyond[exits[0] ^ 1]  # its unseen cars need feeding too
            side = side if plan.blocks["polarity"][behind >> 1] else behind & 1
        direction = sides.pop() if sides else side
        kept = self.kept_behind(exits, direction, vouched)
        for end in kept:
            if self._holds.holder[end >> 1] != NONE:
                self._holds.free(end >> 1)
        if not plan.options["bias"]:
            for block in vouched:
                self._occupancy.assume(block, True)
        self.take_up(cab, kept + exits, direction)
        self._following.locate(cab.train, LED)
        self._drive.latch(cab.index)

    def kept_behind(self, exits: "list[int]", direction: int, vouched: "list[int]") -> "list[int]":
        """T4: the further blocks in which `keep=` says that unseen cars may stand."""
        plan, track, state = self._plan, self._track, self._occupancy.state
        wanted, rear = plan.options["keep"], exits[0]
        kept: list[int] = []
        own = [NONE] + [self._roster.parked_in(end >> 1) for end in exits]
        for end in exits:
            if state[end >> 1] >= FADING or end >> 1 in vouched:
                break
            wanted -= 1
        while len(kept) < wanted:
            if not track.lined[rear ^ 1]:
                self._need_proven(rear ^ 1, *plan.entries(rear ^ 1))
                break
            rear = track.beyond[rear ^ 1]
            block, taken = rear >> 1, exits + kept
            if rear in taken or rear ^ 1 in taken or self._roster.parked_in(block) not in own:
                break
            if self._occupancy.shows(block) or self._stock.mark[block] & (MET | SUSPECT):
                break  # an engine parked there would move
            if rear & 1 != direction and not plan.blocks["polarity"][block]:
                label = self._label(block)
                raise Refused(f"unseen cars may stand in {label}, which needs the other polarity")
            holder, cause = self._holds.holder[block], self._unavailable(block)
            if holder != NONE and not (
                self._trains.entered[block] or self._cabs.all[holder].moving
            ):
                cause = ""  # it is only connected ahead of a train that stands
            if cause:
                raise Refused(f"unseen cars may stand in {self._label(block)}, which {cause}")
            kept.insert(0, rear)
        return kept

    def take_up(self, cab: "Cab", exits: "list[int]", direction: int) -> None:
        """Unchecked. It keeps what is remembered of the foremost parked train in these blocks."""
        roster, trains, train = self._roster, self._trains, cab.train
        facts: dict[str, object] = {}
        for end in exits:
            front = roster.parked_in(end >> 1)
            if front != NONE:
                _, _, was, _, remembered = roster.parked[front]
                facts = dict(remembered)
                if end not in was and self._plan.options["keep"] and facts["leads"] != BOTH:
                    facts["leads"] = int(not facts["leads"])  # it is taken up the other way
                roster.remove(front)
        roster.disown(cab.index)
        self._cabs.set_direction(cab, direction)
        behind = NONE
        for end in exits:
            self._holds.hold(end, cab.index, behind)
            behind = end >> 1
            self._stock.remove(behind, FOUND)
        self._cabs.waiting.append(cab)
        trains.begin(train, [end >> 1 for end in exits])
        trains.recall(train, facts)
        if self._feeds.sweeping != NONE:
            self._feeds.pause(cab.index)
        self._cabs.wake(cab)

    def release(self, cab: "Cab") -> None:
        label, train = self._plan.cabs.label(cab.index), cab.train
        if train.front == NONE:
            raise Refused(label + " has no train")
        if cab.moving:
            raise Refused(label + " is moving; bring it to a stand first")
        record, blocks = self._roster.record(cab), self._holds.chain(train.tail)
        for other in self._trains.all:
            behind = other.crept in blocks and self._trains.entered[other.crept]
            if behind and other.alarm != OVERRUN:  # it only closed up, or two cabs had fed it
                self._trains.creep(other, NONE)
        if train.crept != NONE and self._holds.holder[train.crept] in (NONE, cab.index):
            self._stock.add(train.crept, MET)
        self._trains.end(train)
        for block in blocks:
            self._holds.free(block)
            if self._occupancy.state[block] >= FADING:
                self._stock.add(block, FOUND)
        self._cabs.retire(cab)
        if record:
            self._roster.park(record)

    def park(self) -> None:
        """Each train is released as soon as it stands."""
        self._archive.await_parking()
        for cab in list(self._cabs.waiting):
            self._trains.happen(cab.train, PARK)
            self._cabs.wake(cab)
            self._stood(cab.index, cab.moving)

    def _stood(self, index: int, moving: int) -> None:
        cab = self._cabs.all[index]
        if not moving and cab.train.mode == PARKING:
            self.release(cab)
