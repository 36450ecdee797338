"""JMRI's topics and payloads, less the prefix."""

import json

from blockpost.errors import Mistake
from blockpost.layout.names import check_name
from blockpost_host.errors import BadUsage

SENSOR, TURNOUT, MAST = "track/sensor/", "track/turnout/", "track/signalmast/"
ROUTE, ROUTE_SENSOR = "track/route/", "track/sensor/route/"
STOCK, PARKED = "track/sensor/stock/", "track/parked/"
STATUS, REFUSED = "track/reporter/blockpost", "blockpost/refused"
ONLINE, NO_BOARD, OFFLINE = "online", "no-board", "offline"
SUBSCRIPTIONS = (SENSOR + "#", TURNOUT + "+", MAST + "+", ROUTE + "+", STATUS)

_POSITIONS = {"normal": "CLOSED", "reverse": "THROWN", "moving": "INCONSISTENT"}
_SENSED = {"yes": "ACTIVE", "no": "INACTIVE"}
_LEGS = {"CLOSED": "normal", "THROWN": "reverse"}
_DIRECTIONS = {"east": "FORWARD", "west": "REVERSE"}
# JMRI raises an error at an aspect that a mast lacks, so these keep to its basic signal system.
_ASPECTS = {
    "green": "Clear",
    "yellow": "Approach",
    "flashing_yellow": "Approach",
    "shunt": "Stop",
    "red": "Stop",
    "flashing_red": "Stop",
}

State = dict[str, str]  # what `show` says of one object; empty if that is not known


def read_aspects(settings: list[str]) -> dict[str, str]:
    aspects = dict(_ASPECTS)
    for setting in settings:
        ours, _, theirs = setting.partition("=")
        if ours not in aspects or not theirs.strip() or ";" in theirs or not theirs.isprintable():
            raise BadUsage(
                f"write --aspect as in shunt=Restricting, with one of {', '.join(aspects)}"
            )
        aspects[ours] = theirs.strip()
    return aspects


def messages(kind: str, name: str, state: State, aspects: dict[str, str]) -> dict[str, str]:
    """The payload of each topic that tells of this object."""
    if kind == "block":
        return {
            SENSOR + name: _SENSED.get(state.get("occupied", ""), "UNKNOWN"),
            STOCK + name: _SENSED.get(state.get("stock", ""), "UNKNOWN"),
            PARKED + name: state.get("parked", "UNKNOWN"),
        }
    if kind == "turnout":
        position = state.get("position", "unknown")
        if position != "unknown" and state.get("wanted", "none") not in ("none", position):
            position = "moving"  # it is waiting its turn
        return {TURNOUT + name: _POSITIONS.get(position, "UNKNOWN")}
    if kind == "signal":
        aspect = state.get("aspect", "")
        lit, held = "Unlit" if aspect == "dark" else "Lit", "Unheld" if state else "Held"
        return {
            MAST + name: f"{aspects.get(aspect, aspects['red'])}; {lit}; {held}",
            ROUTE + name: state.get("route", "UNKNOWN"),
        }
    running = state.get("state") == "running" and state.get("direction") in _DIRECTIONS
    return {
        f"cab/{name}/throttle": state.get("throttle", "0") if running else "0",
        f"cab/{name}/direction": _DIRECTIONS[state["direction"]] if running else "STOP",
        f"cab/{name}/state": json.dumps(state or {"state": "unknown"}, ensure_ascii=False),
    }


def route_sensor(exit_name: str, entrance: State) -> str:
    if not entrance:
        return "UNKNOWN"
    return "ACTIVE" if entrance.get("route") == exit_name else "INACTIVE"


def subject(topic: str) -> tuple[str, str, str]:
    """The kind and name that a topic tells of, and the exit if it is a route's sensor."""
    if topic.startswith(ROUTE_SENSOR):
        entrance, _, exit_name = topic.removeprefix(ROUTE_SENSOR).partition("/")
        return ("signal", entrance, exit_name) if is_name(exit_name) else ("", "", "")
    kinds = {SENSOR: "block", STOCK: "block", TURNOUT: "turnout", MAST: "signal", ROUTE: "signal"}
    stem, slash, name = topic.rpartition("/")
    return kinds.get(stem + slash, ""), name, ""


def is_name(text: str) -> bool:
    try:
        return bool(check_name(text))
    except Mistake:
        return False


def request(topic: str, payload: str) -> str | None:
    """The console line that a message asks for. Nothing of it gets in but whole names."""
    _, name, exit_name = subject(topic)
    if not is_name(name):
        return None
    if topic.startswith(TURNOUT) and payload in _LEGS:
        return f"throw {name} {_LEGS[payload]}"
    if exit_name:
        return {"ACTIVE": f"route {name} {exit_name}", "INACTIVE": f"pull {name}"}.get(payload)
    if topic.startswith(ROUTE) and payload != "UNKNOWN":
        exit_name, *flags = payload.split(" ")
        if payload == "none":
            return f"pull {name}"
        if is_name(exit_name) and flags in ([], ["shunt"]):
            return " ".join(["route", name, exit_name, *flags])
    return None
