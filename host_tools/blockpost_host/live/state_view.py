"""The state of the railroad as styled text for a terminal."""

from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.utils import get_cwidth

from blockpost_host.live.engine import Engine

_CAB_COLOURS = ("ansicyan", "ansimagenta", "ansibrightblue", "ansibrightyellow", "ansibrightgreen")
_ASPECT_COLOURS = {"green": "ansigreen", "yellow": "ansiyellow", "red": "ansired"}
_ARROWS = {"east": ">", "west": "<", "none": ""}

Cell = tuple[str, str]  # style, text


def _pad(text: str, width: int) -> str:
    return text + " " * (width - get_cwidth(text))


def _grid(title: str, cells: list[Cell], width: int) -> StyleAndTextTuples:
    if not cells:
        return []
    each = max(get_cwidth(text) for _, text in cells) + 2
    across = max(1, width // each)
    parts: StyleAndTextTuples = [("bold", f"\n{title}")]
    for place, (style, text) in enumerate(cells):
        parts += [("", "\n")] if place % across == 0 else []
        parts += [(style, text), ("", " " * (each - get_cwidth(text)))]
    return [*parts, ("", "\n")]


def _aspect(aspect: str) -> str:
    return _ASPECT_COLOURS.get(aspect.removeprefix("flashing_"), "")


def _remarks(cab: dict[str, str]) -> str:
    """Whatever holds the train back, or changes how it is driven."""
    remarks = {
        cab["mode"].replace("_", " "): cab["mode"] in ("on_sight", "doubtful", "parking"),
        "switching": cab["switching"] == "on",
        "shut the throttle first": cab["latched"] == "yes",
    }
    return "".join(f"[{remark}] " for remark, applies in remarks.items() if applies)


def _mark(block: dict[str, str]) -> str:
    if block["stock"] == "yes":
        return "="
    return "#" if block["occupied"] == "yes" else "."


def _parked(train: dict[str, str]) -> str:
    known = [f"{key} {train[key]}" for key in ("number", "cab") if train[key] != "none"]
    return ", ".join([f"{train['blocks']} {train['direction']}", *known])


def render(engine: Engine, width: int) -> StyleAndTextTuples:
    session = engine.session
    cabs = engine.states("cab")
    colour = {name: _CAB_COLOURS[place % len(_CAB_COLOURS)] for place, name in enumerate(cabs)}
    minutes, seconds = divmod(session.clock.now // 1000, 60)
    parts: StyleAndTextTuples = [("bold", f"{session.layout.plan.title}  {minutes}:{seconds:02d}")]
    if session.show("system")["stopped"] == "yes":
        parts.append(("bold ansired", "  STOPPED: type resume"))
    if session.violations:
        parts.append(("bold ansired", f"  {session.violations[-1]}"))
    parts.append(("", "\n\n"))
    name_width = max(map(get_cwidth, cabs), default=0)
    for name, cab in cabs.items():
        parts += [
            (colour[name], f"cab {_pad(name, name_width)} {cab['direction']}  "),
            (_aspect(cab["aspect"]), f"{cab['aspect']:<16}"),
            ("", f"{cab['speed']:>3} mph, limit {cab['limit']:<4}"),
            ("bold ansired", "" if cab["alarm"] == "off" else f"ALARM {cab['alarm']} "),
            ("bold", _remarks(cab)),
            ("", cab["blocks"] + "\n"),
        ]
    blocks: list[Cell] = []
    for name, block in engine.states("block").items():
        occupied, cab_name = block["occupied"] == "yes", block["cab"]
        holder = "" if block["heading"] == "none" else _ARROWS[block["heading"]] + cab_name
        style = colour.get(cab_name, "") + (" reverse" if occupied else "")
        blocks.append((style, f"{_mark(block)}{name}{_pad(holder, name_width + 1)}"))
    parts += _grid("Blocks (# train, = stock, >1 held east by cab 1)", blocks, width)
    parked = [("", _parked(train)) for train in engine.states("parked").values()]
    parts += _grid("Parked trains", parked, width)
    turnouts = [("", f"{n} {t['position']:<7}") for n, t in engine.states("turnout").items()]
    parts += _grid("Turnouts", turnouts, width)
    signals = [
        (_aspect(s["aspect"]), f"{n} {s['aspect'].replace('flashing_', '*'):<7}")
        for n, s in engine.states("signal").items()
    ]
    return parts + _grid("Signals (* flashing)", signals, width)
