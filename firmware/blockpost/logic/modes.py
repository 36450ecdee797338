"""The modes of a train, and the one table that moves it between them.

A cause that has no row for the present mode changes nothing. Alarms are apart from the mode: they
cut the power, and the mode is as it was when they end.
"""

from blockpost.compat import once

IDLE = 0
RUNNING = 1
DRAWING = 2  # under red it may still draw on to its stopping place
ON_SIGHT = 3  # from here on, the aspect is red whatever the next block holds
DOUBTFUL = 4
PARKING = 5
MODES = ("idle", "running", "drawing", "on_sight", "doubtful", "parking")

# Causes.
TAKEN = 0
ENTERS = 1
DRAWS_IN = 2
DRAWN = 3
MEETS = 4
APART = 5
REVERSED = 6
SETTLED = 7
PARK = 8
RELEASED = 9

# fmt: off
TRANSITIONS = (
    # cause    from                                              to
    (TAKEN,    (IDLE,),                                          RUNNING),
    (ENTERS,   (DRAWING, ON_SIGHT),                              RUNNING),
    (DRAWS_IN, (RUNNING, ON_SIGHT),                              DRAWING),
    (DRAWN,    (DRAWING,),                                       RUNNING),
    (MEETS,    (RUNNING, DRAWING),                               ON_SIGHT),
    (REVERSED, (DRAWING, ON_SIGHT, DOUBTFUL),                    RUNNING),
    (APART,    (RUNNING, DRAWING, ON_SIGHT),                     DOUBTFUL),
    (SETTLED,  (DOUBTFUL,),                                      RUNNING),
    (PARK,     (RUNNING, DRAWING, ON_SIGHT, DOUBTFUL),           PARKING),
    (RELEASED, (RUNNING, DRAWING, ON_SIGHT, DOUBTFUL, PARKING),  IDLE),
)
# fmt: on


@once
def _outcome(cause: int, mode: int) -> int:
    for row, modes, outcome in TRANSITIONS:
        if row == cause and mode in modes:
            return outcome
    return mode


# The table worked out in advance: NEXT_MODE[8 * cause + mode].
NEXT_MODE = bytes([_outcome(pair >> 3, pair & 7) for pair in range(8 * len(TRANSITIONS))])
