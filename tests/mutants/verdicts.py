"""What the verifier must say of the logic, whole and broken."""

from typing import NamedTuple

import pytest

from blockpost_host.scenario.runner import ScenarioFailed, run_lines
from blockpost_host.verify.proof import prove
from blockpost_host.verify.replay import scenario
from blockpost_host.verify.scope import MOVES, scope_of


class Case(NamedTuple):
    layout: str  # with ; between its lines
    trains: int = 1
    moves: int = MOVES

    def lines(self):
        return [line.strip() for line in self.layout.split(";")]

    def scope(self):
        return scope_of(self.lines(), self.trains, moves=self.moves)


def assert_proved(case):
    verdict = prove(case.scope())
    assert verdict.result == "proved", (verdict.violation, verdict.trace, verdict.reasons)


def assert_caught(case, kind, breakage, folder):
    """Its scenario must fail on the last line while the logic is broken, and pass afterwards."""
    (folder / "my.layout").write_text("\n".join(case.lines()))
    scope = case.scope()
    with pytest.MonkeyPatch.context() as monkeypatch:
        breakage(monkeypatch)
        verdict = prove(scope)
        assert verdict.violation, "it was not caught, or the breakage no longer applies"
        assert verdict.violation.kind == kind, (verdict.violation, verdict.trace)
        lines = scenario(scope, "my.layout", verdict.trace, verdict.violation).splitlines()
        with pytest.raises(ScenarioFailed, match=f"found:{len(lines)}: violation: {kind}"):
            run_lines(lines, "found", folder)
    run_lines(lines, "mended", folder)
    return verdict.trace
