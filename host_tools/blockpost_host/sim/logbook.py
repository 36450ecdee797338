"""What the simulated people have done. It outlasts any change of layout."""

from collections import Counter
from typing import NamedTuple

from blockpost.layout.values import decimal
from blockpost_host.emulator.checkers import Scene, Violation
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import Train

MOVES = (
    "held_with_open_throttle", "reversed", "train_route", "shunt_route", "over_hand_switch",
    "set_out", "picked_up", "ran_round", "stock_put_ahead", "stock_taken_off", "left_on_sight",
    "drew_to_buffers", "uncouple", "whole", "reset", "confirm", "park", "restarted",
    "end_for_end", "advance", "taken", "retaken", "withdrawn", "unlock", "drawn_by_hand",
)  # fmt: skip

_AFTERMATH_MS = 300_000  # how long a fault or a violation can account for what follows it


class Lift(NamedTuple):
    seconds: float
    train: str
    why: str  # wrecked, lost or stuck


class Rescue(NamedTuple):
    """Help that a sound controller, on a workable layout, would not have needed."""

    seconds: float
    train: str
    kind: str
    why: str  # what `why cab` said

    def __str__(self) -> str:
        return f"{self.kind} at {self.seconds:.1f} s: train {self.train}; {self.why}"


class Logbook:
    def __init__(self, session: Session, story: list[str] | None = None) -> None:
        """`story` gathers all that is done, as scenario lines."""
        self.moves: Counter[str] = Counter(dict.fromkeys(MOVES, 0))
        self.lifts: list[Lift] = []
        self.rescues: list[Rescue] = []
        self._session = session
        self._story = story
        self._troubled_until = 0
        self._derailed_until: dict[Train, int] = {}
        self._violators: set[Train] = set()  # those that two cabs have fed
        session.world.checkers.listeners.append(self._violated)

    @property
    def seconds(self) -> float:
        return self._session.world.checkers.running_ms / 1000

    def tell(self, line: str) -> None:
        if self._story is not None:
            self._story.append(f"at {decimal(self._session.world.checkers.running_ms)} {line}")

    def note(self, move: str) -> None:
        self.moves[move] += 1

    def trouble(self) -> None:
        """There is a fault now."""
        self._troubled_until = self._session.clock.now + _AFTERMATH_MS

    def _violated(self, violation: Violation, scene: Scene) -> None:
        self.trouble()
        if violation.kind == "two_cabs_on_train":
            self._violators.update(scene.trains)
        if violation.kind == "turnout_moved_under_train":
            self._derailed_until.update(dict.fromkeys(scene.trains, self._troubled_until))

    def is_wreck(self, train: Train) -> bool:
        """Has it hit something, or have points lately moved under it?"""
        return train.wrecked or self._session.clock.now < self._derailed_until.get(train, 0)

    def why(self, train: Train) -> str:
        return "; ".join(self._session.command("why cab " + train.name).lines)

    def remedy(self, move: str, train: Train, why: str) -> None:
        """The manual's cure for what a fault can do. With no fault behind it, it is a rescue."""
        self.note(move)
        if self._session.clock.now >= self._troubled_until:
            self.rescues.append(Rescue(self.seconds, train.name, move, why))

    def drawn_by_hand(self, train: Train, why: str) -> None:
        """Only a violation, which is judged on its own, accounts for two trains in one block."""
        self.note("drawn_by_hand")
        if train in self._violators:
            self.trouble()
        else:
            self.rescues.append(Rescue(self.seconds, train.name, "drawn_by_hand", why))
        self._violators.discard(train)

    def lift(self, train: Train, state: str, why: str) -> None:
        self.lifts.append(Lift(self.seconds, train.name, state))
        if state != "wrecked":
            self.rescues.append(Rescue(self.seconds, train.name, "lifted", why))
