"""One thing that can happen next."""

from collections.abc import Callable
from typing import NamedTuple


class Step(NamedTuple):
    text: str  # as a scenario gives it, after the word `step`
    act: Callable[[], None]  # may raise Refused, Unsafe or OutOfScope
    advances: int = 0  # the bit of the train that it takes into another block
    gives_up: bool = False  # a train is reversed, released or forestalled, as to undo a deadlock
    is_move: Callable[[], bool] = bool  # would it now count as a switching move? By default, no


# Every cause for which a run is given up, and what a person must see to instead.
GIVEN_UP = {
    "cars_left_unseen": "a train turns back toward cars that it has left in the next block, which"
    " no detector can tell from its own tail; uncouple before reversing",
    "engines_coupled": "a train couples to another engine, or is started in a block with one",
    "unseen_cars_met": "a train forestalls into the blocks kept for a parked train's unseen cars,"
    " which ends their guard; take that train again",
    "own_tail": "a train creeps round a loop into the last of its own blocks",
    "start_misfits": "start takes more or less than the train; use take beside other stock",
    "advance_refused": "a train is pushed on by hand, and advance is refused; move it back",
    "move_limit": "more switching moves follow than --moves allows",
    "search_ended": "the search ended before it came to them",
}


class OutOfScope(Exception):
    """The run is followed no further. The search counts these."""

    def __init__(self, cause: str) -> None:
        super().__init__(GIVEN_UP[cause])
        self.cause = cause
