"""What the crews at electric locks and self-restoring switches can do."""

from collections.abc import Callable
from functools import partial

from blockpost.layout.plan import LEGS
from blockpost.logic.locks import EMERGENCY, EMERGENCY_LEVER, MATE_PADLOCK, PADLOCK, PEDAL
from blockpost_host.verify.field import Control, Field
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import Step

_WORDS = {"padlock": ("on", "off"), "emergency": ("off", "on"), "door": ("closed", "open")}
_WORDS["mate_padlock"] = _WORDS["padlock"]  # each is at rest, then worked


class SwitchCrews:
    def __init__(self, field: Field, scope: Scope) -> None:
        self._field = field
        self._thorough = scope.thorough
        self._toggles: list[tuple[Control, Step, Step]] = []
        self._buttons: list[Step] = []
        self._restores: list[Step] = []
        for lock in range(len(field.plan.table("lock"))):
            self._add_lock(lock)
        for index in range(len(field.plan.table("autoswitch"))):
            self._add_autoswitch(index)
        self.all = [step for _, *pair in self._toggles for step in pair]
        self.all += self._buttons + self._restores

    def _add_lock(self, lock: int) -> None:
        plan, locks = self._field.plan, self._field.logic.locks
        assert locks
        table = plan.table("lock")
        locks.control(lock, PEDAL, 1)  # up, it would only refuse the lever
        controls = {"padlock": PADLOCK, "emergency": EMERGENCY_LEVER}
        if plan.wiring.has("lock", "mate_padlock", lock, len(table)):
            controls["mate_padlock"] = MATE_PADLOCK
        for key, bit in controls.items():
            self._toggle(("lock", lock, key), partial(locks.control, lock, bit))
        self._restores.append(Step(f"restore {table.names[lock]}", partial(locks.restore, lock)))

    def _add_autoswitch(self, index: int) -> None:
        switches = self._field.logic.autoswitches
        assert switches
        label = self._field.plan.table("autoswitch").label(index)
        switches.door(index, 1)
        self._toggle(("autoswitch", index, "door"), partial(switches.door, index))
        for leg, press in zip(LEGS, (switches.press_normal, switches.press_reverse), strict=True):
            text = f"{label} {leg} button"
            self._buttons.append(Step(text, partial(press, index), is_move=self._field.switching))

    def _toggle(self, control: Control, tell: Callable[[int], None]) -> None:
        kind, index, key = control

        def put(word: str) -> Step:
            def work() -> None:
                self._field.worked ^= {control}
                tell(int(word in ("on", "closed")))

            text = f"{self._field.plan.table(kind).label(index)} {key} {word}"
            return Step(
                text, work, is_move=self._field.switching if word == _WORDS[key][1] else bool
            )

        self._toggles.append((control, put(_WORDS[key][0]), put(_WORDS[key][1])))

    def steps(self) -> list[Step]:
        worked = self._field.worked
        # The time release may run out at any moment, so the emergency lever frees nothing more.
        sealed = self._field.crowded() and not self._thorough
        steps = [
            back if control in worked else out
            for control, back, out in self._toggles
            if not (sealed and control[2] == "emergency")
        ]
        locks = self._field.logic.locks
        for lock, restore in enumerate(self._restores):
            if locks and locks.state[lock] == EMERGENCY:
                steps.append(restore)
        return steps + self._buttons
