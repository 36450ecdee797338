"""Tells which violations no controller could have prevented, and why.

That holds only if the controller's inputs were the same as on some railroad where all was safe.
Each cause is judged of the very trains and blocks involved. That some fault was present excuses
nothing, and nor does one that the detectors had shown.
"""

from collections.abc import Sequence
from functools import partial

from blockpost.layout.table import NONE
from blockpost.layout.wiring import OUT
from blockpost_host.emulator.board import Level
from blockpost_host.emulator.checkers import Scene, Violation
from blockpost_host.emulator.chips.model import ChipModel
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import OVERHANG_FT, Train
from blockpost_host.sim.custody import Custody
from blockpost_host.sim.evidence import Evidence

DEAD_DETECTOR = "dead_detector"
FALSE_ENTRY = "false_entry"
UNSEEN_CARS = "unseen_cars"
PARTED_TRAIN = "parted_train"
OVERHANG = "overhang"
BLIND_TURNOUT = "turnout_without_contacts"
FROZEN_OUTPUTS = "frozen_outputs"

_RELAYS_SETTLE_MS = 100
_SAMPLE_MS = 500
_COAST_MPH = 20  # `coast=` is for this speed
_POWER_KEYS = ("relays", "tree", "feed", "connect", "disconnect", "polarity", "bridge", "limits")
_MACHINE_KEYS = ("motor", "coils")
_ABOUT_TURNOUTS = ("turnout_run_through", "turnout_moved_under_train", "false_clear")
_FROM_RUNNING_ON = (
    "collision", "off_the_end", "turnout_run_through", "passed_at_stop", "two_cabs_on_train"
)  # fmt: skip
_MISJUDGED_BLOCKS = 2  # a late entry upsets the limit in its own block, and the stop in the next


class Blame:
    def __init__(self, session: Session) -> None:
        self._session = session
        # Trains that have moved unknown to the controller: why, and up to which block entry.
        self._misled: dict[Train, tuple[str, int]] = {}
        # ("block" or "cab", index) with an output that is not as it was sent; and until when.
        self._frozen: dict[tuple[str, int], float] = {}
        self._obstructed: set[int] = set()  # turnouts that a jam has kept from where they were sent
        self._false_entries: set[int] = set()  # connected blocks that read occupied while empty
        # Blocks that went to another cab while a train was hidden in them, until it has left.
        self._given_away: dict[tuple[Train, int], str] = {}
        self._mistaken: set[tuple[Train, int]] = set()  # those in which it has since shown again
        # Blocks that a train's cab let go while it was hidden in them, and has not had since.
        self._disowned: dict[tuple[Train, int], str] = {}
        # Blocks that have been proved clear with a train's wheels in them, until those show or go.
        self._vanished: dict[tuple[Train, int], str] = {}
        self._unlit: dict[tuple[Train, int], str] = {}  # those of them that cannot show: no bias
        self._stuck: set[int] = set()
        self._moving_until: dict[int, float] = {}  # by cab
        self._evidence = Evidence(session)
        self._custody = Custody(session, self._evidence)
        self._going_forward: set[Train] = set()  # and so away from any cars that they have lost
        for model in session.harness.chips.values():
            if "latch" in model.chip.settings:
                latch = model.chip.settings["latch"]
                session.board.watchers[latch].append(partial(self._latched, model))

    def _latched(self, model: ChipModel, _: Level) -> None:
        now, plan = self._session.clock.now, self._session.world.plan
        if not model.dead:
            for owner, until in self._frozen.items():
                self._frozen[owner] = min(until, now + _RELAYS_SETTLE_MS)
            return
        for (kind, key), leads in plan.wiring.leads.items():
            if kind in ("block", "cab", "turnout") and key in _POWER_KEYS + _MACHINE_KEYS:
                for place, lead in enumerate(leads):
                    pin = (lead >> 1) - model.chip.first
                    ours = lead != NONE and 0 <= pin < model.chip.count
                    if ours and plan.wiring.roles[lead >> 1] == OUT and model.stale(pin):
                        index = place * len(plan.table(kind)) // len(leads)
                        self._frozen[kind, index] = float("inf")

    def _is_frozen(self, kind: str, index: int) -> bool:
        return self._frozen.get((kind, index), -1) >= self._session.clock.now

    def _power_frozen(self, block: int) -> bool:
        cabs = self._session.world.feeds[block].cabs
        return self._is_frozen("block", block) or any(self._is_frozen("cab", c) for c in cabs)

    def _unseen(self, train: Train, block: int) -> str:
        """Why a detector shows nothing of the wheels that a train has in its block."""
        world = self._session.world
        if all(end >> 1 != block for end in train.wheels_on):
            return ""
        if ("dead", world.plan.blocks.names[block]) in world.faults:
            return DEAD_DETECTOR
        return self._unlit.get((train, block), "") if block in train.seen_in else UNSEEN_CARS

    def _hidden(self, train: Train, block: int) -> str:
        """As `_unseen`, but not where the rules must keep the block all the same."""
        world, cause = self._session.world, self._unseen(train, block)
        blocks = [end >> 1 for end in train.wheels_on]
        if not cause or self._custody.owes(train, block):
            return ""
        if (train, block) not in self._vanished and not self._evidence.proved_clear(block):
            return ""
        seen = [n for n, b in enumerate(blocks) if not self._unseen(train, b)]
        cabs = [world.feeds[blocks[n]].cabs for n in seen]
        if not any(cabs):
            return cause
        return "" if seen[0] < blocks.index(block) < seen[-1] else cause

    def _runs_blind(self, train: Train) -> str:
        """Why the controller cannot follow a moving train's leading end, or cannot govern it."""
        if not train.speed or not train.wheels_on:
            return ""
        if self._frozen and any(self._power_frozen(end >> 1) for end in train.fed_from):
            return FROZEN_OUTPUTS
        if not self._session.world.faults:
            return ""
        lead = OVERHANG_FT if train.speed > 0 else train.length - OVERHANG_FT
        if not any(first - 1 < lead < last + 1 for first, last in train.axles):
            keep = self._session.world.plan.options["keep"]
            unseen_blocks = len(train.wheels_on) - len(train.seen_in)
            return "" if keep and unseen_blocks <= keep else UNSEEN_CARS
        return self._unseen(train, train.wheels_on[-1 if train.speed > 0 else 0] >> 1)

    def sample(self) -> None:
        world = self._session.world
        self._evidence.sample()
        self._custody.sample()
        self._note_vanished()
        self._note_false_entries()
        self._going_forward = {train for train in world.trains if train.speed > 0}
        if world.faults or self._obstructed:
            self._note_obstructions()
        if world.faults or self._given_away:
            self._note_given_away()
        if world.faults or self._disowned:
            self._note_disowned()
        for train in world.trains:
            if cause := self._runs_blind(train):
                self._misled[train] = cause, train.entries + _MISJUDGED_BLOCKS
            elif train in self._misled and (
                not train.speed or train.entries >= self._misled[train][1]
            ):
                del self._misled[train]

    def _note_vanished(self) -> None:
        world, before = self._session.world, self._vanished
        self._vanished = {
            (train, end >> 1): cause
            for train in world.trains
            if world.faults or before or len(train.wheels_on) > len(train.seen_in)
            for end in train.wheels_on
            if (cause := self._unseen(train, end >> 1))
            and ((train, end >> 1) in before or self._evidence.proved_clear(end >> 1))
        }
        blind = self._evidence.is_blind
        self._unlit = {key: cause for key, cause in self._vanished.items() if blind(key[1])}

    def _note_false_entries(self) -> None:
        """Only a cab that has had power can take a block's filling for an entry (rule T1)."""
        world, now = self._session.world, self._session.clock.now
        for cab, supply in enumerate(world.supplies):
            if supply.mph:
                coast_ms = world.plan.options["coast"] * max(1, supply.mph / _COAST_MPH)
                self._moving_until[cab] = now + coast_ms + _SAMPLE_MS
        before = self._stuck
        self._stuck = {world.plan.blocks.find(name) for k, name in world.faults if k == "stuck"}
        for block in self._stuck - before:
            moving = any(map(self._has_had_power, world.feeds[block].cabs))
            if moving and not world.detected(block):
                self._false_entries.add(block)
        self._false_entries = {
            b for b in self._false_entries if world.feeds[b].cabs and not world.detected(b)
        }

    def _entered_falsely(self, block: int) -> bool:
        """This block; or, as `keep=` connects more, one beyond it that its cab has yet to reach."""
        feeds = self._session.world.feeds
        return any(feeds[b].cabs & feeds[block].cabs or b == block for b in self._false_entries)

    def _note_given_away(self) -> None:
        world, before, mistaken = self._session.world, self._given_away, self._mistaken
        self._given_away, self._mistaken = {}, set()
        for train in world.trains:
            shown = [block for block in train.seen_in if not self._unseen(train, block)]
            own = {cab for block in shown for cab in world.feeds[block].cabs}
            for block in {end >> 1 for end in train.wheels_on}:
                key = train, block
                cause = before.get(key, "")
                if block not in shown:
                    if not cause and world.feeds[block].cabs - own:
                        cause = self._hidden(train, block)
                elif cause and self._passes_for_another(train, block, key in mistaken):
                    self._mistaken.add(key)
                else:
                    cause = ""
                if cause:
                    self._given_away[key] = cause

    def _passes_for_another(self, train: Train, block: int, did_before: bool) -> bool:
        """It shows again, but so would a train that is there too, or had the power to enter."""
        world = self._session.world
        others = [other for other in world.trains_in[block] if other is not train]
        if any(end >> 1 == block for other in others for end in other.wheels_on):
            return True
        return any(did_before or self._has_had_power(cab) for cab in world.feeds[block].cabs)

    def _has_had_power(self, cab: int) -> bool:
        return self._moving_until.get(cab, 0) > self._session.clock.now

    def _note_disowned(self) -> None:
        """When that end of the train shows again, it looks just like parked stock."""
        world, before = self._session.world, self._disowned
        self._disowned = {}
        for train in world.trains:
            blocks = {end >> 1 for end in train.wheels_on}
            unfed = {block for block in blocks if not world.feeds[block].cabs}
            for block in unfed if unfed != blocks else ():
                if cause := before.get((train, block)) or self._hidden(train, block):
                    self._disowned[train, block] = cause

    def _note_obstructions(self) -> None:
        world = self._session.world
        turnouts = world.plan.turnouts
        for turnout, points in enumerate(world.points):
            if points.missed:
                self._obstructed.add(turnout)
            elif points.position is not None and not points.moving:
                self._obstructed.discard(turnout)
            elif ("jam", turnouts.names[turnout]) in world.faults and not points.moving:
                self._obstructed.add(turnout)

    def _turnout_cause(self, block: int) -> str:
        turnouts = self._session.world.plan.turnouts
        for turnout, end in enumerate(turnouts["end"]):
            if end >> 1 == block:
                if self._is_frozen("turnout", turnout):
                    return FROZEN_OUTPUTS
                if not turnouts["feedback"][turnout] and turnout in self._obstructed:
                    return BLIND_TURNOUT
        return ""

    def _overhangs(self, train: Train, blocks: Sequence[int]) -> bool:
        """Loose cars reach over the gap of a turnout's block, with no wheel past it."""
        ends = self._session.world.plan.turnouts["end"]
        if train.pickups or train.speed or all(end >> 1 not in blocks for end in ends):
            return False
        return all(end >> 1 not in blocks for end in train.wheels_on)

    def cause(self, violation: Violation, scene: Scene) -> str:
        """Empty if the controller should have prevented it. Ask at the moment that it happens."""
        kind, trains, blocks = violation.kind, scene.trains, scene.blocks
        causes = [self._hidden(train, block) for train in trains for block in blocks]
        causes += [self._given_away.get((t, block), "") for t in trains for block in blocks]
        if kind == "two_cabs_on_train":
            for block in filter(self._session.harness.forestalling_in, blocks):
                causes += [self._disowned.get((train, block), "") for train in trains]
        if kind in _ABOUT_TURNOUTS:
            causes += [self._turnout_cause(block) for block in blocks]
        elif any(self._power_frozen(block) for block in blocks):
            causes.append(FROZEN_OUTPUTS)
        if kind == "passed_at_stop" and any(map(self._entered_falsely, blocks)):
            causes.append(FALSE_ENTRY)
        for train in trains if kind == "collision" else ():
            backs = train.parted_from in trains and train.parted_from not in self._going_forward
            if backs and self._evidence.looks_whole(train):
                causes.append(PARTED_TRAIN)
            if self._overhangs(train, blocks):
                causes.append(OVERHANG)
        for train in trains if kind in _FROM_RUNNING_ON else ():
            causes += [self._runs_blind(train), self._misled.get(train, ("",))[0]]
        return next(filter(None, causes), "")
