"""Breadth-first search of every state, so that the first violation is a nearest one."""

import gc
import sys
import time
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from blockpost_host.verify.field import State, Unsafe
from blockpost_host.verify.model import Model
from blockpost_host.verify.step import OutOfScope, Step

_AUDIT_EVERY = 4096  # states
_LOOK_UP_EVERY = 16  # steps
_BYTES_PER_STATE = 420  # its tuple, its entry in the index, and its edges
_TRAINS = State._fields.index("trains")


@dataclass
class Limits:
    seconds: float = 600
    megabytes: float = 2000
    began: float = field(default_factory=time.monotonic)


class _LimitReached(Exception):
    pass


class Search:
    """States are numbered as they are found. Those below `explored` have had every step tried."""

    def __init__(
        self, model: Model, limits: Limits, progress: Callable[["Search"], None] | None = None
    ) -> None:
        self.model = model
        self._limits = limits
        self._progress = progress
        self.states = [State(*model.field.save())]
        self.explored = 0
        self.steps_tried = 0
        self.violation: Unsafe | None = None
        self.trace: list[Step] = []  # to the violation
        self.given_up: Counter[str] = Counter()  # by cause: steps beyond which it did not look
        self.stopped = ""  # why it did not finish
        # For deadlocks: the trains that can advance at once, and the steps that give nothing up.
        self.advancing: list[int] = []
        self.sources = array("I")
        self.targets = array("I")
        self._numbers: dict[tuple[Any, ...], int] = {self.states[0]: 0}
        self._parents = array("I", [0])
        self._arrivals: list[Step] = []  # by state, from 1
        self._placing = {0}  # states that nothing but placing trains has led to
        self._shared: list[dict[Any, Any]] = [{} for _ in State._fields]
        self._shared_cabs = len(model.field.cabs) < model.scope.trains
        self._bytes = 0

    def run(self) -> None:
        collecting = gc.isenabled()
        gc.disable()  # states hold no cycles, and looking for them takes a fifth of the time
        try:
            while self.explored < len(self.states) and not (self.violation or self.stopped):
                self._expand(self.explored)
                self.explored += 1
                if self.explored % _AUDIT_EVERY == 0 or self.explored == len(self.states):
                    self._audit()
        except _LimitReached as limit:
            self.stopped = f"the {limit} was reached"
        except KeyboardInterrupt:
            self.stopped = "it was interrupted"
        except MemoryError:
            self._numbers.clear()
            self.stopped = "the computer ran out of memory"
        finally:
            if collecting:
                gc.enable()

    def _look_up(self) -> None:
        """Between steps, not states: on a big layout one state has thousands."""
        if time.monotonic() - self._limits.began > self._limits.seconds:
            raise _LimitReached(f"time limit of {self._limits.seconds:g} s")
        if self._bytes > self._limits.megabytes * 2**20:
            raise _LimitReached(f"memory limit of {self._limits.megabytes:g} MB")
        if self._progress:
            self._progress(self)

    def _audit(self) -> None:
        if leak := self.model.field.leak():
            self.stopped = f"the logic's {leak} changes, but its STATE does not name it"

    def depth(self) -> int:
        """Every run of this many steps has been tried."""
        return len(self.trace_to(min(self.explored, len(self.states) - 1)))

    def trace_to(self, number: int) -> list[Step]:
        steps = []
        while number:
            steps.append(self._arrivals[number - 1])
            number = self._parents[number]
        return steps[::-1]

    def _expand(self, number: int) -> None:
        model = self.model
        self.advancing.append(0)
        if number in self._placing:
            model.field.restore(self.states[number])
            known = len(self.states)
            self._try(number, model.placings())
            self._placing.update(range(known, len(self.states)))
        model.field.restore(self.states[number])
        urgent = model.urgent_steps()
        if urgent and self._try(number, urgent):
            return
        if urgent:  # they led nowhere, and must not hide the rest
            model.field.restore(self.states[number])
        self._try(number, [step for step in model.steps() if step not in urgent])

    def _try(self, number: int, steps: list[Step]) -> bool:
        """Take each step from a state, which has just been restored. True if any leaves it."""
        model, state, left = self.model, self.states[number], False
        target: int | None = number
        for step in steps:
            if self.violation:
                break
            if self.steps_tried % _LOOK_UP_EVERY == 0:
                self._look_up()
            self.steps_tried += 1
            if target != number:
                model.field.restore(state)
            try:
                model.take(step)
                after = model.field.save()
                target = self._find(after)
                if target is None and self._has_twin(after):
                    left = True
                    self._lose_track(number, step)
                    continue
                if target is None:
                    model.properties.check_state()
                    if after[-1] > model.scope.moves:
                        raise OutOfScope("move_limit")
                    target = self._add(after, number, step)
            except OutOfScope as beyond:
                self.given_up[beyond.cause] += 1
                self._lose_track(number, step)
                target = None
                continue
            except Unsafe as unsafe:
                self.violation, self.trace = unsafe, [*self.trace_to(number), step]
                break
            if target == number:
                model.field.hold_timers()
                continue
            left = True
            self.advancing[number] |= step.advances
            if not step.gives_up:
                self.sources.append(number)
                self.targets.append(target)
        return left

    def _find(self, state: tuple[Any, ...]) -> int | None:
        """The same state, or one with fewer moves spent, which has every future that it has."""
        for spent in range(state[-1]):
            if (number := self._numbers.get((*state[:-1], spent))) is not None:
                return number
        return self._numbers.get(state)

    def _has_twin(self, state: tuple[Any, ...]) -> bool:
        """Where trains share cabs, it makes no difference which train has which number."""
        if not self._shared_cabs:
            return False
        twin = (*state[:_TRAINS], state[_TRAINS][::-1], *state[_TRAINS + 1 :])
        return self._find(twin) is not None

    def _lose_track(self, number: int, step: Step) -> None:
        """No edge stands for the step. So that no deadlock is invented, it frees every train."""
        if not step.gives_up:
            self.advancing[number] = -1

    def _add(self, state: tuple[Any, ...], parent: int, step: Step) -> int:
        """Most parts of a state are the same as another's, and are kept once."""
        parts = [known.setdefault(p, p) for known, p in zip(self._shared, state, strict=True)]
        fresh = [part for part, own in zip(parts, state, strict=True) if part is own]
        self._bytes += _BYTES_PER_STATE + sum(map(sys.getsizeof, fresh))
        kept = State(*parts)
        number = self._numbers[kept] = len(self.states)
        self._parents.append(parent)
        self._arrivals.append(step)
        self.states.append(kept)
        return number
