"""One whole session, from power-up to its report."""

from typing import Any

from blockpost.layout.values import decimal
from blockpost_host.emulator.session import Session
from blockpost_host.files import Layout
from blockpost_host.sim.operations import Operations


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
        operations.advance(length_ms)
        after: dict[str, Any] = {}
        if faults:
            mended_at, log = session.clock.now, operations.mishaps.log
            after["faults"] = [{"seconds": ms / 1000, "line": line} for ms, line in log]
            after["stranded"] = operations.recover()
            after["recovery_seconds"] = (session.clock.now - mended_at) / 1000
            after["lifted"] = [lift._asdict() for lift in operations.lifts]
        if story is not None:
            story.append(f"at {decimal(session.world.checkers.running_ms)} wait 0")
        report = operations.record.summary() | after
        idle = dict.fromkeys(report["starved"] + report.get("stranded", []))
        report["why"] = {name: "; ".join(session.order("why cab " + name)) for name in idle}
        return report
