"""`why`: the rule and the object that hold a train, a signal or a turnout, in plain words."""

from blockpost.console.cab_why import restraints, why_alarm, why_idle
from blockpost.console.console import arguments
from blockpost.layout.names import choose
from blockpost.layout.plan import BY_FINGER
from blockpost.layout.table import NONE
from blockpost.logic import rulebook
from blockpost.logic.modes import ON_SIGHT
from blockpost.logic.rulebook import ASPECTS, CONDITION, FREE, NEXT, RULE_FOR, SHUNT_ROUTE
from blockpost.logic.turnouts import CUT_SHORT, MOVING, POSITIONS, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply
    from blockpost.logic.railroad import Railroad


def _block_beyond(railroad: "Railroad", leaving: int) -> str:
    return railroad.plan.blocks.label(railroad.track.beyond[leaving] >> 1)


def _held(railroad: "Railroad", leaving: int, cab: int) -> str:
    holder = railroad.holds.holder[railroad.track.beyond[leaving] >> 1]
    return f"{_block_beyond(railroad, leaving)} is in use by {railroad.plan.cabs.label(holder)}"


def _against(railroad: "Railroad", leaving: int, cab: int) -> str:
    plan, track = railroad.plan, railroad.track
    wrong = [t for t, leg in plan.settings(track.far_port(leaving)) if track.lie[t] != leg]
    text = f"{plan.turnouts.label(wrong[0])} in {_block_beyond(railroad, leaving)}"
    return text + " lies against the train (rule 3)"


def _unproven(railroad: "Railroad", leaving: int, cab: int) -> str:
    plan, track, turnouts = railroad.plan, railroad.track, railroad.turnouts
    block = leaving >> 1 if track.unproven[leaving >> 1] else track.beyond[leaving] >> 1
    for turnout in range(len(plan.turnouts)):
        if turnouts.block_of(turnout) == block and track.lie[turnout] == NONE:
            state = "is not proven" if turnouts.wanted[turnout] == NONE else "is being thrown"
            return f"{plan.turnouts.label(turnout)} in {plan.blocks.label(block)} {state} (rule 3)"
    return "a turnout has moved in front of the train (rule 3)"


def _opposed(railroad: "Railroad", leaving: int, cab: int) -> str:
    singles, entry = railroad.singles, railroad.track.beyond[leaving]
    assert singles
    holder = railroad.holds.holder[singles.claimed_by(leaving, entry, cab)]
    section = railroad.plan.table("single").names[singles.section[entry >> 1]]
    return (
        f"{_block_beyond(railroad, leaving)} is in single track {section}, "
        f"which {railroad.plan.cabs.label(holder)} has claimed the other way (rule 5)"
    )


def _diamond(railroad: "Railroad", leaving: int, cab: int) -> str:
    plan = railroad.plan
    assert railroad.diamonds
    other = railroad.diamonds.fouled_by(railroad.track.beyond[leaving] >> 1)
    holder = railroad.holds.holder[other]
    state = "occupied" if holder == NONE else "in use by " + plan.cabs.label(holder)
    return (
        f"{_block_beyond(railroad, leaving)} crosses {plan.blocks.label(other)}, which is {state}"
    )


def _at_stop(railroad: "Railroad", leaving: int, cab: int) -> str:
    assert railroad.signals
    return railroad.plan.signals.label(railroad.signals.signal_at[leaving]) + " is at stop"


def _buffer(railroad: "Railroad", leaving: int, cab: int) -> str:
    return f"the track ends after {railroad.plan.blocks.label(leaving >> 1)} (rule 4)"


def _giving_way(railroad: "Railroad", leaving: int, cab: int) -> str:
    other = railroad.plan.cabs.label(railroad.turning.first_call(railroad.cabs.all[cab]))
    return f"{_block_beyond(railroad, leaving)} is kept for {other}, which is changing polarity"


def _not_connected(railroad: "Railroad", leaving: int, cab: int) -> str:
    block = railroad.track.beyond[leaving] >> 1
    other = railroad.lookout.coupler(block, cab) if railroad.occupancy.state[block] else NONE
    text = _block_beyond(railroad, leaving) + " is not connected"
    if other != NONE:
        text += f", since {railroad.plan.cabs.label(other)} may be coupling to the same cars"
    return text


def _occupied(railroad: "Railroad", leaving: int, cab: int) -> str:
    block = railroad.track.beyond[leaving] >> 1
    seen = railroad.occupancy.state[block]
    what = " is occupied" if seen else " may hold unseen cars of a parked train"
    return _block_beyond(railroad, leaving) + what + railroad.occupancy.cure(block)


_EXPLAINERS = {
    rulebook.OCCUPIED: _occupied,
    rulebook.NOT_CONNECTED: _not_connected,
    rulebook.HELD: _held,
    rulebook.AGAINST: _against,
    rulebook.UNPROVEN: _unproven,
    rulebook.OPPOSED: _opposed,
    rulebook.DIAMOND: _diamond,
    rulebook.SIGNAL: _at_stop,
    rulebook.GIVING_WAY: _giving_way,
    rulebook.BUFFER: _buffer,
}
_PLAIN = {
    rulebook.SHUNT_ROUTE: "is in a shunt route",
    rulebook.CALL_ON: "is the occupied end of a shunt route; forestall to enter it",
    rulebook.OWN_TAIL: "is occupied by the train's own tail",
    rulebook.POLARITY: "needs the other polarity, so the train must first stand wholly "
    "inside a block that has a polarity relay (rule 6)",
    rulebook.LOCKED: "is locked for another move",
    rulebook.FAILED: "has failed wiring",
    rulebook.OBSTRUCTED: "is obstructed: its bridge or door is open",
}


def rule_text(console: "Console", leaving: int, cab: int, reason: int, after_reason: int) -> str:
    """The row of the aspect table that holds for a train leaving by this end, and its cause."""
    railroad = console.railroad
    rule, where, _, _, _ = RULE_FOR[4 * CONDITION[reason] + CONDITION[after_reason]]
    if where != NEXT:
        leaving, reason = railroad.track.beyond[leaving] ^ 1, after_reason
    if reason == FREE:
        cause = "the next two blocks are clear"
    elif reason in console.reasons or reason in _EXPLAINERS:
        cause = (console.reasons.get(reason) or _EXPLAINERS[reason])(railroad, leaving, cab)
    else:
        cause = _block_beyond(railroad, leaving) + " " + _PLAIN[reason]
    return f"rule {rule}: {cause}"


def why_cab(console: "Console", index: int) -> "Reply":
    railroad = console.railroad
    cab, plan = railroad.cabs.all[index], railroad.plan
    failed = railroad.control.failed_block(cab)
    if cab.train.front == NONE:
        yield why_idle(railroad, index)
        yield from why_alarm(railroad, cab)
        return
    if cab.broken or failed != NONE:
        what = plan.cabs.label(index) if cab.broken else plan.blocks.label(failed)
        lines = [f"wiring that {what} depends on has failed; type log to see which chip"]
    elif cab.reason <= SHUNT_ROUTE and (cab.switching or cab.aspect >= rulebook.RED):
        lines = []  # it is not the aspect table that decides
    else:
        lines = [
            rule_text(
                console, railroad.holds.exit[cab.train.front], index, cab.reason, cab.after_reason
            )
        ]
    if cab.switching and cab.reason == rulebook.OCCUPIED and cab.train.mode == ON_SIGHT:
        reason, leaving = railroad.control.beyond_stock(cab)
        if reason not in (rulebook.OCCUPIED, rulebook.BUFFER):
            lines.append(rule_text(console, leaving, index, reason, FREE))
            lines.append("it may be pushing the stock that far; to couple, hold forestall")
    # Gathered first, since the railroad moves on between one yield and the next.
    yield from lines + list(restraints(railroad, cab))


def why_signal(console: "Console", signal: int) -> "Reply":
    railroad = console.railroad
    signals = railroad.signals
    assert signals
    end, viewer = signals.at[signal], signals.viewer(signal)
    if railroad.cabs.stopped:
        cause = "everything is stopped; type resume"
    elif signals.passed(signal):
        cause = f"the train of {railroad.plan.cabs.label(viewer)} has passed it"
    elif signals.gate[signal] == rulebook.SIGNAL:
        cause = "it is a controlled signal, and no route clears it"
    elif signals.is_before_cab(signal):
        cause = "; ".join([str(line) for line in why_cab(console, viewer)])
    else:
        reason, after = railroad.lookout.look(end, viewer), FREE
        if reason <= SHUNT_ROUTE:
            after = railroad.lookout.look(railroad.track.beyond[end] ^ 1, viewer)
        cause = rule_text(console, end, viewer, reason, after)
    yield f"it shows {ASPECTS[signals.aspect[signal]]}: {cause}"


_FAULT_CAUSES = (
    "",
    "its last throw failed: jammed, so it went back; clear the points and throw it again",
    "its last throw failed: stuck, with neither position proven, so its motor was cut",
    "the chip that works it has failed; type log to see which",
)


def why_turnout(console: "Console", turnout: int) -> "Reply":
    railroad = console.railroad
    turnouts, table = railroad.turnouts, railroad.plan.turnouts
    position, name = turnouts.position[turnout], table.names[turnout]
    by_finger = table["hand"][turnout] == BY_FINGER
    lines: list[str | int | None] = ["it is " + POSITIONS[position]]
    if turnouts.fault[turnout]:
        lines.append(_FAULT_CAUSES[turnouts.fault[turnout]])
    elif turnouts.late[turnout] == CUT_SHORT:
        lines.append("its last throw was cut short, so the blades may be open; throw it again")
    elif position == UNKNOWN and table["feedback"][turnout]:
        lines.append(
            ("both" if turnouts.contacts[turnout] else "none") + " of its contacts are closed"
        )
    elif turnouts.bound_for(turnout) == UNKNOWN:
        first = "" if by_finger else "a throw will prove it; or "
        lines.append(f"{first}look at it, and type confirm {name} normal|reverse")
    if turnouts.returning[turnout]:
        lines.append("it did not arrive, and is going back")
    if turnout in turnouts.pending:
        cause = "another machine to finish" if turnouts.running else "the supply to recharge"
        lines.append("it is waiting for " + cause)
    elif turnouts.late[turnout] not in (0, CUT_SHORT):
        lines.append("it is taking longer than throw=")
    obstacle, barred = turnouts.obstacle(turnout), "must not" if by_finger else "cannot"
    lines.append(f"it {barred} be thrown: it {obstacle}" if obstacle else "nothing locks it")
    pair, opposed = table["pair"][turnout], table["opposed"][turnout]
    if pair is not None:
        ours, theirs = turnouts.bound_for(turnout), turnouts.bound_for(pair)
        start, way = f"its pair, {table.label(pair)},", "opposite" if opposed else "same"
        if UNKNOWN not in (ours, theirs) and ours ^ theirs != opposed:
            cure = "move one" if table["hand"][turnout] else "throw either"
            lines.append(f"{start} should lie the {way} way, but is {POSITIONS[theirs]}; {cure}")
        elif opposed:
            settled = position ^ turnouts.position[pair] == 1 and position < MOVING
            lines.append(f"{start} {'lies' if settled else 'should lie'} the opposite way")
    by_itself = railroad.autoswitches and turnout in railroad.autoswitches.working
    if obstacle.endswith("which is occupied") and not (table["hand"][turnout] or by_itself):
        lines.append(f"if the points are clear, type throw {name} normal|reverse onsight")
    if turnouts.isolated[turnout]:
        lines.append(f"to give it back, type isolate {name} off")
    if table["hand"][turnout]:
        lines.append("it is worked by hand, with " + ("no machine" if by_finger else "its lever"))
    for kind, part in (("autoswitch", railroad.autoswitches), ("lock", railroad.locks)):
        if part and turnout in part.working:
            lines += list(console.whys[kind](console, part.working[turnout]))
    yield from lines


def why(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 2, 2, "why cab|signal|turnout|autoswitch|lock NAME")
    kinds = ("autoswitch", "cab", "lock", "signal", "turnout")
    kind = kinds[choose(words[0], kinds, "kind")]
    index = console.railroad.plan.table(kind).need(words[1])  # a kind with none has no entry
    return console.whys[kind](console, index)
