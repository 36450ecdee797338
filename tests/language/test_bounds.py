"""`key>=N` and `key<=N` in a scenario's `expect` and `until`."""

import re

import pytest

from blockpost_host.scenario.runner import ScenarioFailed, run_lines

PLACED = ("use line.layout", "place P A east length=300", "start 1 A east")


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "line.layout").write_text("cab 1\nblock A start\ntrack A B C D\n")
    return lambda *lines: run_lines([*PLACED, *lines], "s", tmp_path)


@pytest.mark.parametrize(
    "line",
    [
        "expect train P length>=300 length<=300 length=300",
        "expect train P LENGTH>= 99.5 length<=1000",
        "expect cab 1 limit>=200 limit<=max",
        "at 20 expect train P length>=299 speed<=0",
    ],
)
def test_a_bound_that_holds_passes(scenario, line):
    assert scenario(line) == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("expect train P length>=301", "expected train P length>=301, but found length=300"),
        ("expect train P length>=9 length<=99", "train P length<=99, but found length=300"),
        ("at 20 expect train P length<=299", "length<=299, but found length=300"),
        ("expect cab 1 limit<=15", "limit<=15, but found limit=max"),
        ("until train P speed>=1 within=2", "after 2 s, expected train P speed>=1"),
        ("until train P speed>=fast", "speed>= needs a number, not fast"),
        ("expect train P speed<=nan", "speed<= needs a number, not nan"),
        ("expect train P speed>=", 'speed>= needs a number, not ""'),
        ("until cab 1 front>=2", "front>= compares numbers, but found front=A"),
        ("expect train P sped>=1", "speed"),
        ("expect train P speed >= 1", "no space before the sign"),
        ("expect train P speed>1", "key>=N"),
        ("expect train P speed>=1 speed>=2", "given twice"),
    ],
)
def test_a_bound_fails_with_its_cause(scenario, line, cause):
    with pytest.raises(ScenarioFailed, match="s:4: .*" + re.escape(cause)):
        scenario(line)


def test_until_stops_waiting_as_soon_as_the_bound_holds(scenario):
    lines = ("input cab 1 throttle=40", "until train P speed>=10", "expect train P speed<=11")
    assert scenario(*lines) == []
