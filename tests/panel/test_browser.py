"""The pages in a real browser, against the emulator and through a pseudo-terminal."""

import re
import signal
import time

import pytest

from blockpost_host.scenario.runner import run_scenario
from helpers import lines_of
from panel.pages import click, expect, fits_a_phone, open_throttle, thing
from panel.rig import STATION, SerialBoard, Served, wait_for


@pytest.fixture
def layout(tmp_path):
    path = tmp_path / "a station.layout"
    path.write_text("\n".join(lines_of(STATION)))
    return path


@pytest.fixture
def emulator(layout):
    with Served("run", layout, "--trains", 0) as served:
        yield served


def test_a_dispatcher_works_the_route_display(emulator, visit):
    page = visit(emulator.url)
    assert page.title().startswith("<img src=x") and not page.locator("img").count()
    click(page, "turnout", "T1")
    expect(thing(page, "turnout", "T1")).to_have_attribute("data-position", "reverse")

    click(page, "signal", "HOME")
    click(page, "exit", "XM")
    expect(thing(page, "signal", "HOME")).to_have_attribute("data-button", "steady")
    expect(thing(page, "turnout", "T1")).to_have_attribute("data-position", "normal")
    expect(thing(page, "block", "MAIN").locator(".lights")).to_have_css("display", "inline")
    expect(thing(page, "block", "SIDING").locator(".lights")).to_have_css("display", "none")

    page.get_by_role("button", name="Close").click()
    expect(thing(page, "signal", "HOME")).to_have_attribute("data-aspect", "red")
    page.get_by_role("button", name="Clear again").click()
    expect(thing(page, "signal", "HOME")).not_to_have_attribute("data-aspect", "red")

    click(page, "turnout", "T1")
    expect(page.locator("#refusal")).to_contain_text("throw T1 reverse: ")
    emulator.type("occupy MAIN")
    expect(thing(page, "block", "MAIN")).to_contain_text("STOCK")
    click(page, "signal", "HOME", button="right")
    expect(page.locator(".why")).to_contain_text("MAIN")
    page.get_by_role("button", name="Pull").click()
    expect(thing(page, "block", "OS")).to_have_attribute("data-locked", "no")

    # The route-set buttons come between the entrance and the exit.
    click(page, "signal", "HOME")
    page.get_by_role("button", name="Alternative").click()
    click(page, "exit", "XS")
    expect(page.locator("#refusal")).to_contain_text("route HOME XS alternative: ")
    click(page, "signal", "HOME")
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("[data-selected], [aria-pressed=true]")).to_have_count(0)
    emulator.type("button cancel")
    page.get_by_role("button", name="Auxiliary").click()
    expect(page.locator(".facts")).to_contain_text("buttons in force: auxiliary")
    page.get_by_role("button", name="No signal").click()
    page.get_by_label("Exit", exact=True).select_option("XS")
    page.get_by_role("button", name="Set route").click()
    expect(thing(page, "signal", "HOME")).to_have_attribute("data-button", "steady")
    assert "aspect=red" in emulator.type("show signal HOME")
    page.get_by_role("button", name="Pull").click()
    expect(thing(page, "signal", "HOME")).to_have_attribute("data-button", "dark")

    # By keyboard alone.
    thing(page, "block", "W2").focus()
    page.keyboard.press("ArrowRight")
    expect(thing(page, "block", "W1")).to_be_focused()
    thing(page, "signal", "HOME").press("Enter")
    thing(page, "exit", "XS").press("Shift+Enter")
    expect(thing(page, "signal", "HOME")).to_have_attribute("data-aspect", "shunt")
    page.keyboard.press("Shift+S")
    expect(page.locator("#stopped")).to_be_visible()
    assert "stopped=yes" in emulator.type("show system")


def test_the_emulators_controls_raise_an_alarm_and_save_a_scenario(emulator, visit, tmp_path):
    page = visit(emulator.url)
    page.get_by_role("button", name="Place").click()
    expect(thing(page, "block", "W2")).to_contain_text("STOCK")
    thing(page, "block", "W2").press("?")
    page.get_by_role("button", name="Start east").click()
    expect(thing(page, "block", "W2")).to_contain_text("1►")
    page.get_by_label("Speed of time").select_option("4")
    page.get_by_label("Fault", exact=True).select_option("dead")
    page.get_by_label("Where").select_option("W2")
    page.get_by_role("button", name="Inject").click()
    expect(page.locator("#alarms")).to_contain_text("Cab 1 has lost its train")
    wait_for(lambda: page.evaluate("tones"))
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.locator("#alarms")).not_to_have_class("banner unheard")

    with page.expect_download() as download:
        page.get_by_role("button", name="Save as scenario").click()
    download.value.save_as(saved := tmp_path / "kept.scenario")
    assert "alarm=lost" in saved.read_text()
    assert run_scenario(saved) == []

    page.get_by_role("button", name="Mend dead W2").click()
    page.get_by_role("button", name="reset 1").click()
    expect(page.locator("#alarms")).to_be_hidden()
    page.get_by_role("button", name="Remove").click()
    expect(thing(page, "block", "W2")).to_have_attribute("data-occupied", "no")


def test_a_train_is_numbered_driven_from_a_phone_and_seen_to_move(emulator, visit):
    emulator.type("place T W2 east at=220", "train __proto__ class=freight")
    page = visit(emulator.url + "class")
    expect(page.get_by_label("Class of cab __proto__")).to_have_value("freight")
    page.get_by_label("Train number of cab 1").fill("X90")
    page.get_by_label("Train number of cab 1").press("Enter")
    page.get_by_label("Class of cab 1").select_option("passenger")
    wait_for(lambda: "number=X90 class=passenger" in emulator.type("show cab 1"))

    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(emulator.url + "cab?cab=1")
    expect(page.locator(".why")).to_contain_text("press Start")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("h1")).to_contain_text("No. X90 passenger at W2")
    fits_a_phone(page)
    public = visit(emulator.url + "public")
    assert not public.locator("#stop").is_visible()
    engine = public.locator('.train[data-cab="1"] .engine')
    expect(engine).to_be_visible()
    began = engine.bounding_box()["x"]
    open_throttle(page, 12)
    wait_for(lambda: engine.bounding_box()["x"] > began + 3)
    page.goto(emulator.url)
    expect(public.locator(".cards")).to_contain_text("standing")

    # The route display starts large enough to read, and a cab's row finds its train.
    label = thing(page, "block", "W2").locator(".label")
    assert label.bounding_box()["height"] >= 12
    page.get_by_label("Zoom in").click()
    thing(page, "exit", "XM").scroll_into_view_if_needed()
    expect(label).not_to_be_in_viewport()
    page.locator('.cab-row[data-cab="1"]').click()
    expect(label).to_be_in_viewport(ratio=1)
    page.get_by_label("Show all").click()
    expect(page.locator("svg.diagram")).to_be_in_viewport(ratio=0.99)


def test_a_silent_or_restarted_server_shows_as_stale_and_comes_back(layout, visit):
    with Served("run", layout, "--trains", 0, "--token", "open-sesame") as served:
        page = visit(served.url + "cab?cab=1")
        expect(page.locator(".take")).to_be_disabled()
        expect(page.get_by_role("button", name="More…")).to_be_disabled()
        page.locator("#stop").click()
        expect(page.locator("#refusal")).to_contain_text(re.compile("NOT STOPPED.*token"))
        page.get_by_label("Token for control").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#refusal")).to_contain_text("Not unlocked")
        page.goto(page.url + "#token=open-sesame")
        expect(page.locator("#token")).to_be_hidden()
        page.close()

        page = visit(served.url + "cab?cab=1", patient=False)  # it remembers the token
        page.locator(".take").click()
        served.process.send_signal(signal.SIGSTOP)
        try:
            expect(page.locator("#stale")).to_contain_text("STALE")
            expect(page.locator("#stale")).to_be_visible()
        finally:
            served.process.send_signal(signal.SIGCONT)
        expect(page.locator("#stale")).to_be_hidden()
        expect(page.locator(".take")).to_have_text("Take throttle")
    expect(page.locator("#stale")).to_be_visible()
    with Served("run", layout, "--trains", 1, "--token", "open-sesame", port=served.port):
        expect(page.locator("h1")).to_contain_text("No. 11")
        expect(page.locator(".take")).to_be_enabled()


def test_a_board_on_a_serial_line(visit, tmp_path):
    with SerialBoard(STATION, tmp_path / "port") as board:
        board.play("place T W2 east at=220\nstart 1 W2 east")
        with Served("panel", "--port", board.path) as served:
            page = visit(served.url)
            expect(thing(page, "block", "W2")).to_contain_text("1►")
            expect(page.locator(".emulator")).to_be_hidden()
            began, lines = time.monotonic(), board.typed.count(b"\r")
            board.play("occupy SIDING")
            expect(thing(page, "block", "SIDING")).to_contain_text("STOCK")
            time.sleep(1)
            assert board.typed.count(b"\r") - lines < 9 * (time.monotonic() - began) + 5

            cab = visit(served.url + "cab?cab=1")
            open_throttle(cab, 5)
            board.unplug()
            expect(page.locator("#stale")).to_be_visible()
            wait_for(lambda: not board.moving())  # nobody can tell it to stop
            page.locator("#stop").click()
            expect(page.locator("#refusal")).to_contain_text("TRAINS NOT STOPPED")
            board.play("vacate SIDING\nwait 2")
            board.plug()
            expect(thing(page, "block", "SIDING")).not_to_contain_text("STOCK")
            expect(page.locator("#stale")).to_be_hidden()
            expect(cab.locator(".take")).to_have_text("Take throttle")
            expect(page.locator("#stopped")).to_be_hidden()

            page.locator("#stop").click()
            page.get_by_role("button", name="Resume").click()
            expect(page.locator("#stopped")).to_be_hidden()
        board.play("expect cab 1 state=running\nexpect system stopped=no watch=off")
