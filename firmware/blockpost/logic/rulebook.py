"""The aspect and speed table, and the reasons for which a block can hold a train.

A train looks at the next block and the one after. Each has a *reason*, each reason a *condition*,
and the first row of RULES that holds gives the aspect and the limit.
"""

from blockpost.compat import once

DARK = 0
GREEN = 1
YELLOW = 2
FLASHING_YELLOW = 3
SHUNT = 4
RED = 5
FLASHING_RED = 6
ASPECTS = ("dark", "green", "yellow", "flashing_yellow", "shunt", "red", "flashing_red")

STOP = 0
CREEP = 1
SLOW = 2
MAX = 3

# Conditions.
AVAILABLE = 0
SHUNTING = 1
TAKEN_UP = 2  # the rule book's "occupied"
IN_USE = 3

# Reasons, in rising order of gravity: where several hold, the gravest counts.
FREE = 0
SHUNT_ROUTE = 1
CALL_ON = 2  # the occupied end of a shunt route, to which its signal clears all the same
OCCUPIED = 3
OWN_TAIL = 4
POLARITY = 5
GIVING_WAY = 6  # to a train that needs only its polarity changed
NOT_CONNECTED = 7
BY_HAND = 8  # in use, but forestalling may take it
LOCKED = 9
SIGNAL = 10
OPPOSED = 11
HELD = 12
BUFFER = 13
AGAINST = 14  # from here on, entering the block is an overrun even for the cab that holds it
DIAMOND = 15  # from here on, a train that is bound for the block loses its power at once
UNPROVEN = 16
FAILED = 17
OBSTRUCTED = 18

CONDITION = bytes([AVAILABLE] + [SHUNTING] + [TAKEN_UP] * 6 + [IN_USE] * 11)

NEXT = 0
AFTER_NEXT = 1

# fmt: off
RULES = (
    # rule    block       condition  aspect           limit
    ("1F",    NEXT,       IN_USE,    FLASHING_RED,    STOP),
    ("1E",    NEXT,       TAKEN_UP,  RED,             STOP),
    ("shunt", NEXT,       SHUNTING,  SHUNT,           SLOW),
    ("1D",    AFTER_NEXT, IN_USE,    FLASHING_YELLOW, SLOW),
    ("1C",    AFTER_NEXT, TAKEN_UP,  YELLOW,          SLOW),
    ("1C",    AFTER_NEXT, SHUNTING,  YELLOW,          SLOW),
    ("1H",    AFTER_NEXT, AVAILABLE, GREEN,           MAX),
)
# fmt: on


@once
def _first_rule(conditions: "tuple[int, int]") -> "tuple[str, int, int, int, int]":
    return next(rule for rule in RULES if conditions[rule[1]] == rule[2])


# The table worked out in advance: RULE_FOR[4 * next condition + after-next condition].
RULE_FOR = tuple([_first_rule((pair // 4, pair % 4)) for pair in range(16)])
