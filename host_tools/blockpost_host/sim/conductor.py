"""Keeps the controller told of one train, with the commands that the manual gives for that."""

from blockpost.layout.plan import SIDES
from blockpost.layout.table import NONE
from blockpost_host.emulator.train import LOCOMOTIVE_FT, Train
from blockpost_host.sim.lineside import Lineside

_RESTART_MS = 30_000  # before taking up a train that has no cab
_PROOF_MS = 2000  # beyond `clear_delay`, for the controller to catch up with a standing train
_ALARM_MS = 90_000  # for the cause of an alarm to go by itself
_NUDGE_MS = 400
_TANGLED_MS = 180_000  # for another train to leave a block that this one reaches into


class Conductor:
    def __init__(self, lineside: Lineside, cab: int, train: Train) -> None:
        self.switching = False
        self._lineside = lineside
        self._log = lineside.log
        self._cab = cab
        self._train = train
        self._name = lineside.plan.cabs.names[cab]
        self._names = lineside.plan.blocks.names
        self._catch_up_ms: int = lineside.plan.options["clear_delay"] + _PROOF_MS
        self._amiss: tuple[str, int] | None = None  # the cab's state, and since when
        self._released = False  # by this conductor, so as to take the train up afresh
        self._nudged = False
        self._vouched = False  # for blocks that hold loose cars too

    def switch(self, on: bool) -> None:
        """It stays on among cars of which the controller may know nothing."""
        self._vouched = self._vouched and self._among_cars()
        on = on or self._vouched
        if on != self.switching:
            self.switching = on
            self._lineside.type(f"switching {self._name} {'on' if on else 'off'}")

    def _among_cars(self) -> bool:
        return any(self._lineside.loose_cars(end >> 1) for end in self._train.wheels_on)

    def _give_word(self, line: str) -> bool:
        """A command that tells the controller that what it detects is this train."""
        accepted = self._lineside.type(line)
        if accepted and self._among_cars():
            self._vouched, self.switching = True, False
            self.switch(True)
        return accepted

    def in_order(self, shown: dict[str, str]) -> bool:
        """May the train be driven, as its cab shows now?"""
        if (shown["state"], shown["alarm"]) != ("running", "off") or shown["mode"] == "doubtful":
            return False
        return not (self._cars_left(shown) or self._wrong_way_round(shown))

    def strays(self, shown: dict[str, str]) -> bool:
        """Has the train got wheels in a block that its cab does not hold?"""
        return not set(self._under_train()) <= set(shown["blocks"].split(","))

    def _wrong_way_round(self, shown: dict[str, str]) -> bool:
        """With `keep=`: is the controller wrong, or in doubt, about which end the cars are at?"""
        lineside, train = self._lineside, self._train
        if shown["cars"] == "both":
            return True
        if not lineside.plan.options["keep"] or train.length <= LOCOMOTIVE_FT:
            return False
        heading = lineside.heading(train.wheels_on[-1] >> 1)
        engine_first = (heading == train.wheels_on[-1]) == train.engine_leads
        return heading != NONE and engine_first == (shown["cars"] == "ahead")

    def _under_train(self) -> list[str]:
        return [self._names[end >> 1] for end in self._train.wheels_on]

    def _cars_left(self, shown: dict[str, str]) -> str:
        """The nearest block behind the train that its cab still holds, with other stock in it."""
        lineside, own, found = self._lineside, self._under_train(), ""
        for name in shown["blocks"].split(","):
            if name in own:
                return found
            if lineside.has_wheels(lineside.plan.blocks.find(name)):
                found = name
        return ""

    def give_up_cars(self, shown: dict[str, str]) -> bool:
        block = self._cars_left(shown)
        return bool(block) and self._say("uncouple", f"uncouple {self._name} {block}")

    def _say(self, move: str, line: str) -> bool:
        accepted = self._lineside.type(line)
        if accepted:
            self._log.note(move)
        return accepted

    def content(self) -> None:
        """The cab and the train agree."""
        self._amiss, self._released, self._nudged = None, False, False

    def put_right(self, shown: dict[str, str]) -> None:
        """Take one step toward that. The train stands, with its throttle shut."""
        now = self._lineside.now
        if not self._amiss or self._amiss[0] != shown["state"]:
            self._amiss = shown["state"], now
        waited_ms = now - self._amiss[1]
        if shown["state"] == "idle":
            if self._released or waited_ms >= max(_RESTART_MS, self._catch_up_ms):
                self._take_up()
        elif not (self.give_up_cars(shown) or self._answer(shown)):
            held = not self.strays(shown)
            patience_ms = _ALARM_MS if held and shown["alarm"] != "off" else self._catch_up_ms
            if held and shown["alarm"] == "off" and self._wrong_way_round(shown):
                self._released = self._say("end_for_end", f"release {self._name}")
            elif waited_ms >= patience_ms:
                self._release()

    def _answer(self, shown: dict[str, str]) -> bool:
        lineside = self._lineside
        if shown["alarm"] == "parted" or shown["mode"] == "doubtful":
            blocks = set(shown["blocks"].split(",")) - set(self._under_train())
            parted = any(self._shows_something(lineside.plan.blocks.find(name)) for name in blocks)
            word = "uncouple" if parted else "whole"
            return self._say(word, f"{word} {self._name}")
        if self._advance(shown) if self.strays(shown) else self._show_front(shown):
            return True
        return shown["alarm"] != "off" and self._say("reset", f"reset {self._name}")

    def _shows_something(self, block: int) -> bool:
        """Even a stuck detector: `whole` would say that it is showing this train."""
        return self._lineside.has_wheels(block) or self._lineside.block(block)["detector"] == "on"

    def _advance(self, shown: dict[str, str]) -> bool:
        """Rule T1 has taken the train's own front for stock."""
        lineside, ends = self._lineside, self._train.wheels_on
        heading = lineside.heading(lineside.plan.blocks.find(shown["lead"]))
        if heading ^ 1 in ends:
            ends = [end ^ 1 for end in reversed(ends)]
        beyond = ends[ends.index(heading) + 1 :] if heading in ends else ends
        why = self._log.why(self._train)
        ours = any(f"block {self._names[end >> 1]} filled" in why for end in beyond)
        if not (ours and self._give_word(f"advance {self._name}")):
            return False
        if self._nudged:
            self._log.note("advance")
        else:
            self._log.remedy("advance", self._train, why)
        return True

    def _show_front(self, shown: dict[str, str]) -> bool:
        """Without bias, it may have coasted unseen into the next block; a little power shows it."""
        lineside, ahead = self._lineside, shown["blocks"].split(",")[-1]
        if lineside.plan.options["bias"] or shown["alarm"] != "off" or self._nudged:
            return False
        if ahead == shown["lead"] or ahead not in self._under_train():
            return False
        self._nudged = True
        lineside.set_throttle(self._cab, 1)
        lineside.wait(_NUDGE_MS)
        lineside.set_throttle(self._cab, 0)
        return True

    def _release(self) -> None:
        """Not while a detector misses the train: the cab's blocks are then all that guards it."""
        lineside, train = self._lineside, self._train
        seen = all(lineside.block(end >> 1)["occupied"] == "yes" for end in train.wheels_on)
        if seen or not lineside.plan.options["bias"]:
            why = self._log.why(train)
            if lineside.type(f"release {self._name}"):
                self._released = True
                self._log.remedy("retaken", train, why)

    def _take_up(self) -> None:
        """`start CAB`, or else `take` with the engine in front."""
        lineside, train = self._lineside, self._train
        if not (self._released or self._misremembered()) and self._give_word(f"start {self._name}"):
            self._log.note("restarted")
            return
        ends = train.wheels_on[::-1] if train.engine_leads else [e ^ 1 for e in train.wheels_on]
        if shared := [end >> 1 for end in ends if lineside.other_engine(end >> 1, train)]:
            self._draw_clear(shared[0])
            return
        blocks, why = ",".join(self._names[end >> 1] for end in ends), self._log.why(train)
        cars = " cars=behind" if self._released and lineside.plan.options["keep"] else ""
        taken = self._give_word(f"take {self._name} {blocks} {SIDES[ends[0] & 1]}{cars}")
        if taken and not self._released:
            self._log.remedy("taken", train, why)

    def _draw_clear(self, block: int) -> None:
        """As after an overrun: no cab can move one of two trains that share a block."""
        lineside, train = self._lineside, self._train
        if self._amiss and lineside.now >= self._amiss[1] + _TANGLED_MS:
            why = self._log.why(train)
            if lineside.act(f"draw {train.name} {self._names[block]}"):
                self._log.drawn_by_hand(train, why)

    def _misremembered(self) -> bool:
        """Does something else stand where this cab's train is remembered? No detector can tell."""
        lineside, find = self._lineside, self._lineside.plan.blocks.find
        return any(
            other is not self._train
            for parked in lineside.all_shown("parked")
            if parked["cab"] == self._name
            for name in parked["blocks"].split(",")
            for other in lineside.world.trains_in[find(name)]
        )
