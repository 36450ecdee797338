"""Checks the lamps of each controlled signal against the train that faces it."""

from functools import partial

from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import Train
from blockpost_host.emulator.world import Blocked

_TOO_LATE_MS = 10_000  # a signal put back later than this may leave a train no room to stop
_LAMPS_FOLLOW_MS = 1000


class SignalCheck:
    """Only for whole sessions: a scenario may pass a signal at stop on purpose."""

    def __init__(self, session: Session) -> None:
        self._session = session
        signals = session.world.plan.signals
        self._world = session.world
        self._signals = {
            end: (signal, lamps)
            for signal, end in enumerate(signals["at"])
            if signals["controlled"][signal]
            and (lamps := session.harness.leads("signal", signal, "lamps"))
        }
        self._red_since: dict[int, int] = {}  # by end, whichever way the trains were heading
        # By train: the end that it faces, what is amiss there or "red", and since when.
        self._facing: dict[Train, tuple[int, str, int]] = {}
        for end, (_, lamps) in self._signals.items():
            for lamp in lamps[1:]:
                session.harness.load(lamp, partial(self._proceed_lamp, end))

    def _proceed_lamp(self, end: int, on: float) -> None:
        """A signal may clear and be put back between two samples."""
        if on and end in self._red_since:
            self._red_since[end] = self._world.clock.now

    def sample(self) -> None:
        world, harness = self._world, self._session.harness
        if not self._signals or world is not self._session.world:
            return
        was_facing, self._facing = self._facing, {}
        trusted = not any(model.dead for model in harness.chips.values())  # else lamps freeze
        now, was_red = world.clock.now, self._red_since
        self._red_since = {
            end: was_red.get(end, now)
            for end, (_, (red, yellow, _)) in self._signals.items()
            if trusted and harness.on(red) and not harness.on(yellow)
        }
        for train in world.trains if trusted else ():
            if not train.speed or not train.wheels_on:
                if train in was_facing and was_facing[train][1] == "red":
                    self._look(train, was_facing[train][0], was_facing[train])
                continue
            end = train.wheels_on[-1] if train.speed > 0 else train.wheels_on[0] ^ 1
            was = was_facing.get(train, (end, "", 0))
            passed = was[1] == "red" and was[0] not in (end, end ^ 1)
            passed = passed and end ^ 1 in world.plan.entries(was[0])
            if passed and now - was_red[was[0]] > _TOO_LATE_MS:
                text = f"train {train.name} passes {self._label(was[0])} at stop"
                world.checkers.report("passed_at_stop", text, [train], [end >> 1])
            if end in self._signals:
                self._look(train, end, was)

    def _label(self, end: int) -> str:
        return self._world.plan.signals.label(self._signals[end][0])

    def _look(self, train: Train, end: int, was: tuple[int, str, int]) -> None:
        world, now = self._world, self._world.clock.now
        red, yellow, green = map(self._session.harness.on, self._signals[end][1])
        state, others, block = "red" if red and not yellow else "", list[Train](), end >> 1
        if (yellow or green) and not red:
            try:
                block = world.beyond(end) >> 1
                others = [other for other in world.trains_in[block] if other is not train]
                others = [t for t in others if any(e >> 1 == block for e in t.wheels_on)]
                state = f"train {others[0].name}" if others else ""
            except Blocked as blocked:
                _, state, block = blocked.args
        since = was[2] if was[:2] == (end, state) else now
        if state not in ("", "red") and since >= 0 and now - since >= _LAMPS_FOLLOW_MS:
            text = f"{self._label(end)} shows proceed toward {state}"
            world.checkers.report("false_clear", text, others, [block])
            since = -1  # once is enough
        self._facing[train] = end, state, since
