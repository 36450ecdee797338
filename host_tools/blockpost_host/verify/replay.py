"""Takes the steps of a counterexample one by one, on logic that is never saved or restored."""

from blockpost.errors import Mistake
from blockpost.layout.names import fold
from blockpost.layout.text import quote
from blockpost_host.verify.field import Unsafe
from blockpost_host.verify.model import Model
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import OutOfScope


class Replay:
    def __init__(self, scope: Scope) -> None:
        self.averted = False  # a step was impossible, so the rest cannot follow
        self._model = Model(scope.made_thorough())
        self._steps = {fold(step.text): step for step in self._model.all}
        self._placing = True

    def take(self, text: str) -> None:
        """Raises Unsafe."""
        model, step = self._model, self._steps.get(fold(text))
        if step is None:
            raise Mistake(f"there is no such step on this layout: {text}")
        if self.averted:
            return
        self._placing = self._placing and step in model.placings()
        try:
            self.averted = not self._placing and step not in model.steps() + model.forgetting()
            if not self.averted:
                model.take(step)
                model.field.hold_timers()
                model.properties.check_state()
        except OutOfScope:
            self.averted = True


def outcome(scope: Scope, steps: list[str]) -> Unsafe | None:
    replay = Replay(scope)
    try:
        for text in steps:
            replay.take(text)
    except Unsafe as unsafe:
        return unsafe
    return None


def shorten(scope: Scope, steps: list[str], violation: Unsafe) -> list[str]:
    """Leave out what only the search's reductions called for."""
    for place in reversed(range(len(steps))):
        for count in (2, 1):
            fewer = steps[:place] + steps[place + count :]
            if str(outcome(scope, fewer)) == str(violation):
                steps = fewer
                break
    return steps


def scenario(scope: Scope, layout: str, steps: list[str], violation: Unsafe) -> str:
    lines = [f"# {violation}", f"use {quote(layout)}"]
    lines.append(f"abstract trains={scope.trains} span={scope.span}")
    return "\n".join([*lines, *(f"step {text}" for text in steps), ""])
