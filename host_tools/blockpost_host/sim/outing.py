"""One whole session, from power-up to its report."""

from typing import Any

from blockpost.layout.values import decimal
from blockpost_host.emulator.checkers import Violation
from blockpost_host.emulator.session import Session
from blockpost_host.files import Layout
from blockpost_host.sim.logbook import Rescue
from blockpost_host.sim.operations import Operations

_LUNCH_AFTER_MS = 20 * 60_000  # a session of this length has a break in the middle


def run_session(
    layout: Layout,
    trains: int,
    length_ms: int,
    seed: int,
    faults: bool = False,
    story: list[str] | None = None,
) -> dict[str, Any]:
    """With faults it runs on after `length_ms`, with all mended, until each train has run again."""
    with Session(layout) as session:
        session.settle()
        operations = Operations(session, trains, seed, faults, story)
        end = session.clock.now + length_ms
        if length_ms >= _LUNCH_AFTER_MS:
            operations.advance(length_ms // 2)
            operations.break_for_lunch()
        operations.advance(max(0, end - session.clock.now))
        after: dict[str, Any] = {}
        if faults:
            mended_at, log = session.clock.now, operations.mishaps.log
            after["faults"] = [{"seconds": ms / 1000, "line": line} for ms, line in log]
            after["stranded"] = operations.recover()
            after["recovery_seconds"] = (session.clock.now - mended_at) / 1000
            after["lifted"] = [lift._asdict() for lift in operations.log.lifts]
        if story is not None:
            story.append(f"at {decimal(session.world.checkers.running_ms)} wait 0")
        report = operations.record.summary() | after
        report["moves"] = dict(operations.log.moves)
        report["rescues"] = [rescue._asdict() for rescue in operations.log.rescues]
        idle = dict.fromkeys(report["starved"] + report["gridlocked"] + report.get("stranded", []))
        report["why"] = {name: "; ".join(session.order("why cab " + name)) for name in idle}
        return report


def findings(report: dict[str, Any]) -> list[str]:
    """All that fails a session."""
    found = [str(Violation(**event)) for event in report["violations"]]
    found += [str(Rescue(**rescue)) for rescue in report["rescues"]]
    found += [f"train {name} did not run again" for name in report.get("stranded", [])]
    return found + [f"train {name} is gridlocked" for name in report["gridlocked"]]
