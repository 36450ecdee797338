"""`option`: settings for the whole railroad."""

from blockpost.layout.values import CHOICE, NUMBER, SECONDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.build import Builder
    from blockpost.layout.statement import Statement

EXAMPLE = "option clear_delay=5 slow=15"
HEAD = 0
KEYS = (
    ("clear_delay", SECONDS, 5000, (10, 600_000)),
    ("slow", NUMBER, 15, (1, 200)),
    ("creep", NUMBER, 3, (1, 50)),
    ("throw_at_once", NUMBER, 1, (1, 4096)),
    ("keep", NUMBER, 0, (0, 32)),
    ("dead_time", SECONDS, 30, (1, 500)),
    ("pulse", SECONDS, 50, (5, 500)),
    ("coast", SECONDS, 500, (0, 10_000)),
    ("bias", CHOICE, 1, ("no", "yes")),
    ("longest", NUMBER, 1000, (20, 50_000)),
    ("stop", CHOICE, 0, ("entry", "clear")),
)


def add(builder: "Builder", statement: "Statement") -> None:
    lines = builder.scratch.setdefault("options", {})
    if statement.mistakes:
        builder.scratch["bad_option"] = True
    for key, value in statement.values.items():
        if key in lines:
            builder.complain(
                statement.line, f"{key}= is already set on line {lines[key]}; keep one"
            )
        lines[key] = statement.line
        builder.plan.options[key] = value


def finish(builder: "Builder") -> "Iterator[None]":
    options = builder.plan.options
    builder.plan.given_longest = options.get("longest", 0)
    for key in KEYS:
        options.setdefault(key[0], key[2])
    if options["creep"] > options["slow"] and not builder.scratch.get("bad_option"):
        lines = builder.scratch["options"]
        cause = f"creep={options['creep']} is faster than slow={options['slow']}; lower creep="
        builder.complain(lines.get("creep") or lines["slow"], cause)
    yield
