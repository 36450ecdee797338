"""`wire`: puts an object's inputs and outputs on pins."""

from blockpost.compat import load
from blockpost.errors import Mistake
from blockpost.layout.complete import WIRED_KINDS
from blockpost.layout.names import brief, check_name, choose
from blockpost.layout.pins import claim, read_leads
from blockpost.layout.statement import ALL, kind_module
from blockpost.layout.table import NONE
from blockpost.layout.values import LIST
from blockpost.layout.wiring import PER_CAB, PWM, width_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.build import Builder
    from blockpost.layout.statement import Statement
    from blockpost.layout.values import Key

EXAMPLE = "wire block A detector=!GP2 relays=OUT.0-1"
HEAD = ALL
_TARGETS = WIRED_KINDS + ("system",)


def keys_for(head: "list[str]") -> "tuple[Key, ...]":
    if head:
        head[0] = _TARGETS[choose(head[0], _TARGETS, "thing to wire")]
    if len(head) > 2 and head[-1].isdigit():
        raise Mistake(f"{brief(head[-1])} stands alone; a name or a pin has no spaces, as in GP5")
    if not head or len(head) != (1 if head[0] == "system" else 2):
        raise Mistake("wire takes a kind and a name, or system; for example: " + EXAMPLE)
    check_name(head[-1])
    return tuple([(pin[0], LIST, None, None) for pin in kind_module(head[0]).PINS])


def add(builder: "Builder", statement: "Statement") -> None:
    plan = builder.plan
    kind = statement.name
    index, count = 0, 1
    if kind != "system":
        index, count = builder.need(kind, statement.head[1]), len(plan.table(kind))
    for key, role, declared in kind_module(kind).PINS:
        items = statement.values.get(key)
        if not items or builder.unread(items[0].lstrip("!").split(".")[0]):
            continue  # not given, or on a chip whose own line is the mistake
        try:
            leads = read_leads(plan.wiring, items)
            width = width_of(declared, len(plan.cabs))
            if leads == [NONE] or (declared < 0 and builder.unread("cab")):
                continue
            if len(leads) != width or (declared < 0 and NONE in leads):
                reason = (
                    f" (one for each cab: {','.join(plan.cabs.names)})"
                    if declared == PER_CAB
                    else ""
                )
                given = len(leads) - leads.count(NONE)
                fix = "; blockpost wire adds the rest" if declared < 0 and given < width else ""
                raise Mistake(f"{key}= needs {width} pins{reason}, but has {given}{fix}")
            if plan.wiring.has(kind, key, index, count):
                raise Mistake(f"{key}= is already wired on an earlier line; keep one")
            if key == "contacts" and not plan.turnouts["feedback"][index]:
                cause = f"the contacts of {plan.turnouts.label(index)} are wired but ignored"
                fix = ", so a jam goes unnoticed; add feedback to its turnout line"
                builder.warnings.append((statement.line, cause + fix))
            column = plan.wiring.make(kind, key, width * count)
            for place, lead in enumerate(leads):
                claim(builder, lead, role, statement.line)
                column[index * width + place] = lead
                if role == PWM and lead != NONE:
                    load("layout.pwm").claim_frequency(builder, lead, key)
        except Mistake as mistake:
            builder.complain(statement.line, str(mistake))
