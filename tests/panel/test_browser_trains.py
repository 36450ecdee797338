"""Stock, switching and parking, worked from the pages in a real browser."""

import pytest

from helpers import lines_of
from panel.pages import click, expect, fits_a_phone, open_throttle, thing
from panel.rig import SerialBoard, Served, wait_for

LINE = """
    option clear_delay=1
    cab 1
    cab 2
    block A start
    track A B C D E F OS
    block MAIN
    block SPUR
    turnout T1 at=OS.east normal=MAIN reverse=SPUR throw=0.3
"""


@pytest.fixture
def emulator(tmp_path):
    path = tmp_path / "line.layout"
    path.write_text("\n".join(lines_of(LINE)))
    with Served("run", path, "--trains", 0) as served:
        yield served


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def more(page, name, answer=None):
    """From the phone's sheet, where everything asks first."""
    press(page, "More…")
    press(page, name + "…")
    if answer:
        press(page, answer)


def row(page, cab):
    return page.locator(f'.cab-row[data-cab="{cab}"]')


def comes_true(emulator, what, pairs):
    wait_for(lambda: set(pairs.split()) <= set(emulator.type("show " + what).split()))


def test_a_dispatcher_takes_a_train_leaves_cars_parks_and_carries_on(emulator, visit):
    emulator.type("occupy B C D E")
    page = visit(emulator.url)
    expect(thing(page, "block", "C").locator(".cars")).to_have_css("display", "inline")
    expect(thing(page, "block", "A").locator(".cars")).to_have_css("display", "none")
    click(page, "block", "B")
    page.get_by_label("Cab", exact=True).select_option("2")
    for heading in ("east", "west"):  # east, C would be ahead of the front
        press(page, "Take train…")
        for place, block in enumerate("CDE", 2):
            page.get_by_label(f"Block {place}").select_option(block)
        page.get_by_label("Heading").select_option(heading)
        press(page, "Take train")
        if heading == "east":
            expect(page.locator("#refusal")).to_contain_text("take 2 B,C,D,E east: ")
    expect(thing(page, "block", "E")).to_contain_text("◄2")

    click(page, "block", "E")
    press(page, "Uncouple E and all beyond")
    expect(thing(page, "block", "E")).to_contain_text("STOCK")
    row(page, 2).click()
    press(page, "Uncouple…")
    press(page, "Leave them")
    expect(thing(page, "block", "D")).to_contain_text("STOCK")
    press(page, "Switching")
    expect(row(page, 2)).to_contain_text("switching")
    press(page, "Switching")
    comes_true(emulator, "cab 2", "switching=off front=B")

    emulator.type("train 2 number=X4014")
    press(page, "Park all…")
    page.keyboard.press("Escape")
    assert "state=running" in emulator.type("show cab 2")
    press(page, "Park all…")
    press(page, "Park them")
    expect(page.locator('.plate[data-block="B"]')).to_have_text("◄X4014")
    expect(thing(page, "block", "C")).to_contain_text("PARK")
    expect(row(page, 2)).to_contain_text("parked")
    expect(visit(emulator.url + "public").locator(".plate")).to_be_visible()
    expect(page.locator("#parking")).to_contain_text("The power may go off")
    emulator.type("reboot", "wait 3")
    press(page, "Start all")
    comes_true(emulator, "cab 2", "front=B direction=west number=X4014")
    expect(page.locator(".plate")).to_have_count(0)

    press(page, "Release")
    press(page, "Start No. X4014 at B, westbound")
    press(page, "Release")
    expect(page.locator(".plate")).to_have_count(1)
    click(page, "block", "C")
    page.get_by_label("Cab", exact=True).select_option("1")
    press(page, "Start west")
    comes_true(emulator, "cab 1", "front=B number=X4014")


def test_start_all_names_the_train_that_it_could_not_start(emulator, visit):
    emulator.type("occupy A D E", "take 1 A east", "take 2 E,D east", "park", "vacate E", "wait 2")
    page = visit(emulator.url)
    press(page, "Start all")
    expect(page.locator("#refusal")).to_contain_text("cab 2 is not started: block E is not")
    expect(thing(page, "block", "A")).to_contain_text("1►")
    expect(page.locator("#parking")).to_be_hidden()


def test_a_turnout_is_thrown_on_sight_only_once_that_is_confirmed(emulator, visit):
    emulator.type("occupy OS")
    page = visit(emulator.url)
    click(page, "turnout", "T1")
    expect(page.locator("#refusal")).to_contain_text("throw T1 reverse: ")
    press(page, "Reverse on sight…")
    expect(page.locator("#question")).to_contain_text("nothing is on turnout T1")
    page.keyboard.press("Enter")  # a hasty key cancels
    expect(page.locator("#question")).to_have_count(0)
    assert "position=normal" in emulator.type("show turnout T1")
    press(page, "Reverse on sight…")
    press(page, "STOP")  # it is never out of reach
    press(page, "Resume")
    press(page, "Reverse on sight")
    expect(thing(page, "turnout", "T1")).to_have_attribute("data-position", "reverse")


@pytest.mark.parametrize(("cure", "holder"), [("uncouple", "none"), ("whole", "1")])
def test_a_parted_train_is_settled_and_the_phone_does_not_set_it_off(emulator, visit, cure, holder):
    emulator.type("occupy A", "start 1 A east")
    page = visit(emulator.url + "cab?cab=1")
    open_throttle(page, 5)
    for ahead, behind in ("BF", "CB", "DC", "ED"):
        if "alarm=parted" not in emulator.type("show cab 1"):
            emulator.type(f"occupy {ahead}", f"vacate {behind}")
            comes_true(emulator, f"block {behind}", "occupied=no")
    expect(page.locator("#alarms")).to_contain_text("Cab 1 has parted")
    expect(page.get_by_label("Throttle")).to_be_disabled()
    press(page, f"{cure} 1")
    expect(page.locator("#alarms")).to_be_hidden()
    comes_true(emulator, "block A", f"cab={holder}")
    assert "throttle=0" in emulator.type("show cab 1")


def test_an_engineer_takes_a_train_settles_doubts_and_parks_it(emulator, visit):
    emulator.type("occupy B C D", "input cab 1 throttle=30")
    page = visit(emulator.url + "cab?cab=1")
    press(page, "Take train…")
    page.get_by_label("Front block").select_option("D")
    page.get_by_label("Block 2").select_option("C")
    page.get_by_label("Block 3").select_option("B")
    fits_a_phone(page)
    press(page, "Take train")
    expect(page.locator(".advice")).to_have_text("Shut the throttle first.")
    emulator.type("input cab 1 throttle=0", "wait 3", "place PUSHED E east engine=no")
    comes_true(emulator, "block E", "stock=yes")
    more(page, "Advance", "Advance")
    expect(page.locator("h1")).to_contain_text("at E")

    emulator.type("vacate C", "wait 2")
    press(page, "◄ West")
    expect(page.locator(".advice")).to_contain_text("Doubtful")
    press(page, "Take throttle")
    expect(page.get_by_role("button", name="More…")).to_have_attribute("data-wanted", "")
    more(page, "Uncouple")  # the cars now lead
    expect(page.get_by_label("Cars to leave")).to_contain_text("B and all")
    expect(page.get_by_label("Cars to leave")).not_to_contain_text("E and all")
    press(page, "Cancel")
    page.get_by_label("Throttle").fill("30")
    more(page, "Whole", "Whole")
    expect(page.locator(".advice")).to_be_empty()
    assert {"throttle=0", "speed=0"} <= set(emulator.type("show cab 1").split())

    more(page, "Uncouple")
    page.get_by_label("Cars to leave").select_option("E")
    press(page, "Leave them")
    comes_true(emulator, "block E", "cab=none stock=yes")
    more(page, "Release", "Release")
    restart = page.get_by_role("button", name="Start the train at B, westbound")
    expect(restart).to_be_visible()
    fits_a_phone(page)
    restart.click()
    expect(page.locator("h1")).to_contain_text("Train at B")


def test_a_phone_draws_stock_and_parks_and_starts_every_train(emulator, visit):
    emulator.type("occupy A E F", "take 1 E east", "take 2 A east", "train 1 number=X4014")
    page = visit(emulator.url + "cab?cab=1")
    fits_a_phone(page)
    expect(thing(page, "block", "E").locator(".tag-text")).to_be_in_viewport(ratio=1)
    expect(thing(page, "block", "F").get_by_text("STOCK")).to_be_in_viewport()
    expect(thing(page, "block", "A").locator(".label")).not_to_be_in_viewport()
    more(page, "Park all", "Cancel")
    expect(page.get_by_role("button", name="More…")).to_be_focused()
    assert "state=running" in emulator.type("show cab 2")
    more(page, "Park all", "Park them")
    expect(page.locator("#parking")).to_contain_text("The power may go off")
    expect(page.locator('.plate[data-block="E"]')).to_have_text("X4014►")
    expect(page.locator('.plate[data-block="E"]')).to_be_in_viewport()
    more(page, "Start all")
    assert "state=idle" in emulator.type("show cab 2")
    press(page, "Start all")
    comes_true(emulator, "cab 2", "state=running front=A")
    expect(page.locator("h1")).to_contain_text("X4014 at E")

    emulator.type("release 2", "release 1", "take 1 A east")  # the view follows
    expect(thing(page, "block", "A").locator(".tag-text")).to_be_in_viewport(ratio=1)


def test_a_phone_throws_the_nearest_turnout_on_sight_and_sets_nothing_off(tmp_path, visit):
    path = tmp_path / "two.layout"
    far = ["block STUB", "block LEAD", "turnout T0 at=A.west normal=LEAD reverse=STUB"]
    path.write_text("\n".join([*far, *lines_of(LINE)]))
    with Served("run", path, "--trains", 0) as emulator:
        emulator.type("occupy F OS", "take 1 F east")
        page = visit(emulator.url + "cab?cab=1")
        press(page, "Take throttle")
        press(page, "More…")
        fits_a_phone(page)
        expect(page.get_by_label("Turnout", exact=True).locator("option")).to_have_text(
            ["T1", "T0"]
        )
        press(page, "Reverse on sight…")
        expect(page.locator("#question")).to_contain_text("nothing is on turnout T1")
        press(page, "Cancel")
        assert "position=normal" in emulator.type("show turnout T1")
        page.get_by_label("Throttle").fill("30")
        more(page, "Reverse on sight", "Reverse on sight")
        comes_true(emulator, "turnout T1", "position=reverse")
        comes_true(emulator, "cab 1", "throttle=0")
        press(page, "More…")
        expect(page.locator(".lie")).to_have_text("is reverse")
        press(page, "STOP")  # it is never out of reach
        expect(page.locator("#stopped")).to_be_visible()


def test_a_tap_of_forestall_connects_one_block_of_stock(emulator, visit):
    emulator.type("occupy A B C", "take 1 A east")
    page = visit(emulator.url + "cab?cab=1")
    press(page, "Switching")
    press(page, "Take throttle")
    expect(page.locator(".aspect")).to_have_text("shunt")
    assert "cab=none" in emulator.type("show block B")
    press(page, "Forestall (tap)")
    comes_true(emulator, "block B", "cab=1")
    comes_true(emulator, "cab 1", "forestall=off")
    emulator.type("wait 1")
    assert "cab=1" in emulator.type("show block B")
    assert "cab=none" in emulator.type("show block C")


def test_the_panel_stays_live_while_a_board_parks_a_moving_train(visit, tmp_path):
    with SerialBoard(LINE, tmp_path / "port") as board:
        board.play("place T A east\nstart 1 A east\ninput cab 1 throttle=40\nwait 8")
        with Served("panel", "--port", board.path) as served:
            page = visit(served.url)
            press(page, "Park all…")
            press(page, "Park them")
            expect(page.locator("#parking")).to_contain_text("The power may go off")
            expect(page.locator(".plate")).to_have_text("►")
            assert not board.moving()
            assert board.typed.count(b"config") == 1  # the link was never lost
