"""The emulator's own words."""

import pytest

from blockpost_host.emulator.session import Session
from blockpost_host.files import load_layout
from blockpost_host.live.engine import Engine
from blockpost_host.live.terminal import wrapped
from blockpost_host.live.typed import answer
from blockpost_host.scenario.runner import LINES, run_lines, run_scenario
from blockpost_host.shipped import DEMONSTRATION
from helpers import ROOT


def test_a_session_with_engineers_a_visitor_and_faults_replays(tmp_path):
    with Session(load_layout(DEMONSTRATION)) as session:
        engine = Engine(session, 3, 1, 1)
        for line in ("throttle 1 20", "auto 1", "fault jam A1", "throw Q9 normal", "fault power"):
            engine.operations.advance(20_137)
            engine.execute(line)
        engine.operations.advance(90_000)
        assert run_lines(engine.execute("scenario").lines, "kept", tmp_path) == []
        assert any(train.speed for train in session.world.trains)


def test_a_throttle_takes_a_cab_from_its_engineer_who_can_have_it_back():
    with Session(load_layout(DEMONSTRATION)) as session:
        engine = Engine(session, 1, 1, 30)
        engine.operations.advance(10_000)
        engine.execute("throttle 1 0")
        assert engine.manual == {"1"}
        engine.operations.advance(200)
        engine.execute("auto 1")
        entries = session.world.trains[0].entries
        engine.operations.advance(60_000)
        assert session.world.trains[0].entries > entries


def test_the_console_hears_events_only_if_it_asks_and_cannot_end_the_panels_watch():
    with Session(load_layout(DEMONSTRATION)) as session:
        engine, heard = Engine(session, 0, 1, 1), []
        engine.on_notice.append(heard.append)
        session.order("watch")
        for line in ("occupy BAY", "watch", "occupy YARD", "watch off", "occupy FLATS"):
            engine.execute(line)
        assert [x for x in heard if "occupied" in x] == ["block YARD occupied=yes"]
        assert "block FLATS occupied=yes" in session.notices
        assert engine.execute("speed 0").error and engine.execute("speed nan").error


@pytest.fixture
def oval():
    with Session(load_layout(ROOT / "boards/oval/oval.layout")) as session:
        yield Engine(session, 1, 1, 1)


def test_every_word_of_the_emulator_has_help_and_is_offered_for_a_slip(oval):
    listed = "\n".join(oval.execute("help").lines)
    for word in {*LINES, "manual", "auto", "speed", "export"} - {"at", "abstract", "step"}:
        assert f"\n{word}" in listed and "Example: " + word in str(oval.execute("help " + word))
    assert oval.execute("manul 1").error.endswith("did you mean manual?")
    assert oval.execute("relase 1").error.endswith("did you mean release?")


def test_engineers_work_on_while_time_is_skipped(oval, tmp_path):
    (train,) = oval.session.world.trains
    assert oval.execute("wait 30").error is None and train.entries
    assert oval.execute("until train 1 entries=6").error is None
    assert "but found" in oval.execute("until train 1 entries=0 within=1").error
    before = oval.session.clock.now
    assert "no cab 9" in oval.execute("until cab 9 front=A").error
    assert "at most" in oval.execute("wait 99999").error
    assert oval.session.clock.now - before < 1000
    assert run_lines(oval.scenario(), "kept", tmp_path) == []


def test_an_edited_layout_is_exported_and_nothing_is_written_over(oval, tmp_path):
    oval.execute("option slow=12")
    assert oval.execute("apply").error is None and "export" in str(oval.execute("save"))
    path = tmp_path / "my oval.layout"
    assert answer(oval, f"export {path}").error is None
    assert load_layout(path).plan.options["slow"] == 12
    assert "exists already" in answer(oval, f"export {path}").error
    assert answer(oval, f'export "{tmp_path}/a.scenario"').error is None
    assert run_scenario(tmp_path / "a.scenario") == []
    assert all(
        answer(oval, line).error for line in ("export", "export no/a.layout", "export \0.layout")
    )


def test_the_terminal_breaks_lines_between_words():
    assert wrapped("error: no block is so named", 16) == ["error: no block", "  is so named"]
    assert wrapped("lift TRAIN     take it off", 16) == ["lift TRAIN", "  take it off"]
