"""The server, as a program on loopback sees it."""

import asyncio
import time
from contextlib import asynccontextmanager

import aiohttp
import pytest

from blockpost.layout.text import split_line
from blockpost_host.errors import BadUsage
from blockpost_host.live.engine import Engine
from blockpost_host.live.link import EmulatorLink
from blockpost_host.panel import hub, mirror
from blockpost_host.panel.access import Access
from blockpost_host.panel.server import serving
from blockpost_host.protocol import read_pairs
from helpers import ROOT, settled
from panel.rig import PATIENCE_S, STATION

TOKEN = "open-sesame"


class Screen:
    def __init__(self, socket):
        self.socket, self.state, self.last, self.replies = socket, {}, {}, []

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline
            message = await self.socket.receive_json(timeout=PATIENCE_S)
            self.last |= message
            self.state |= message.get("state", {})
            self.replies += message.get("replies", [])

    async def ask(self, *words, age=0, **extra):
        await self.socket.send_json({"words": words, "time": time.monotonic() - age, **extra})
        await self.until(lambda: self.replies)
        return self.replies.pop()["error"]


@asynccontextmanager
async def running(token=None, layout=STATION, trains=0):
    """Emulated time passes only when the test says."""
    with settled(layout) as session:
        engine = Engine(session, trains, 1, 1)
        async with (
            serving(EmulatorLink(engine), Access("127.0.0.1", token), 0) as panel,
            aiohttp.ClientSession(f"http://127.0.0.1:{panel.port}") as http,
        ):

            async def screen(path="/live"):
                made = Screen(await http.ws_connect(path))
                await made.until(lambda: made.last.get("status", {}).get("trouble") == "")
                return made

            task = asyncio.create_task(panel.hub.run())
            panel.engine, panel.http, panel.screen = engine, http, screen
            yield panel
            assert not task.done()
            task.cancel()


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """A crowded machine, or a test that stops the polling, is not a lost link."""
    monkeypatch.setattr(mirror, "_STALE_S", 3600)
    monkeypatch.setattr(hub, "_LATE_S", PATIENCE_S)


def in_loop(test):
    return lambda monkeypatch: asyncio.run(test(monkeypatch))


def shown(session):
    kinds = ("cab", "block", "turnout", "signal", "lock")
    lines = [line for kind in kinds for line in session.order("show " + kind)]
    return {" ".join(line.split()[:2]): read_pairs(line) for line in lines}


@in_loop
async def test_only_its_own_pages_at_its_own_address_are_answered(_):
    async with running() as panel:
        for headers, status in (
            ({}, 200),
            ({"Host": f"localhost:{panel.port}"}, 200),
            ({"Host": "stranger.example"}, 403),
            ({"Host": "127.0.0.1.stranger.example"}, 403),
            ({"Origin": "http://stranger.example"}, 403),
            ({"Origin": "http://127.0.0.1:1"}, 403),
            ({"Origin": "null"}, 403),
        ):
            assert (await panel.http.get("/", headers=headers)).status == status, headers
        with pytest.raises(aiohttp.WSServerHandshakeError):
            await panel.http.ws_connect("/live", origin="http://stranger.example")
        assert (await panel.http.get("/..%2Fhub.py")).status == 404


def test_beyond_loopback_there_is_always_a_token():
    access = Access("0.0.0.0")  # nothing listens
    assert access.admits(access.token) and not access.admits(None) and not access.admits("")
    assert access.knows_host("192.0.2.7:8642") and not access.knows_host("stranger.example")
    assert not Access("127.0.0.1").knows_host("192.0.2.7:8642")
    with pytest.raises(BadUsage):
        Access("0.0.0.0", "")


@in_loop
async def test_control_needs_the_token_and_the_public_display_never_has_it(_):
    async with running(TOKEN) as panel:
        screen, public = await panel.screen(), await panel.screen("/live?public")
        assert "read-only" in await screen.ask("stop")
        await screen.socket.send_json({"token": "wrong-\ud800"})
        assert "read-only" in await screen.ask("stop")
        for each in (screen, public):
            await each.socket.send_json({"token": TOKEN})
        assert "read-only" in await public.ask("stop")
        assert await screen.ask("stop") is None
        await public.until(lambda: public.state["system"]["stopped"] == "yes")


@in_loop
async def test_the_commands_for_trains_and_stock_need_control_like_any_other(_):
    async with running(TOKEN) as panel:
        onlooker, screen, engine = await panel.screen(), await panel.screen(), panel.engine
        await screen.socket.send_json({"token": TOKEN})
        engine.execute("occupy W1 OS")
        for line in (
            "take 1 OS,W1 east", "switching 1 on", "advance 1", "whole 1", "uncouple 1 W1",
            "throw T1 reverse onsight", "park nowait", "start 1", "start all",
        ):  # fmt: skip
            words, before = line.split(), shown(engine.session)
            assert "read-only" in await onlooker.ask(*words)
            assert "delayed" in await screen.ask(*words, age=2 * PATIENCE_S)
            assert shown(engine.session) == before
            await screen.ask(*words)
            assert any(split_line(told)[0][-len(words) :] == words for told in engine.scenario())


@in_loop
async def test_parked_trains_are_followed_by_events_and_through_a_power_cut(monkeypatch):
    monkeypatch.setattr(mirror, "_POLL_S", 3600)
    async with running() as panel:
        screen = await panel.screen()

        async def after(lines, *trains):
            for line in lines.split(";"):
                assert panel.engine.execute(line).error is None, line
            await screen.until(lambda: screen.last["status"]["parked"] == list(trains))

        train = {"front": "W1", "blocks": "W2,W1", "direction": "east", "cab": "1"}
        train |= {"number": "X9", "class": "none"}
        await after("occupy W2 W1;take 1 W1,W2 east;train 1 number=X9;release 1", train)
        train["number"] = "X10"
        await after("start 1;train 1 number=X10;release 1", train)
        await after("start 1")
        monkeypatch.setattr(mirror, "_POLL_S", 0.01)  # which is how a restart is noticed
        panel.hub.mirror._poll_at = 0
        panel.hub.mirror._wake.set()
        await after("wait 3;reboot;wait 3", train)
        await after("vacate W2 W1;wait 3")


@in_loop
async def test_a_browser_gives_one_fresh_command_of_those_that_run_trains(_):
    async with running() as panel:
        screen = await panel.screen()
        for words in (["maintenance"], ["quit"], ["watch", "off"], ["remove", "block", "OS"]):
            assert "only at the console" in await screen.ask(*words)
        for keys in ("1\nstop", "1\rstop", "\x15stop", "\x03", "'\" stop", "\ud800"):
            assert await screen.ask("reset", keys)
        assert await screen.ask("throw", 5) and await screen.ask()
        assert await screen.ask("train", "1", pairs={"a b": "c"})
        assert "delayed" in await screen.ask("throttle", "1", "30", age=2)
        assert panel.engine.session.show("system")["stopped"] == "no"
        panel.hub.mirror._trouble = "reading a new layout"
        assert await screen.ask("throw", "T1", "reverse") == "reading a new layout"
        assert await screen.ask("switching", "1", "off") == "reading a new layout"
        assert await screen.ask("stop", age=100) is None


@in_loop
async def test_a_cab_has_one_driver_and_is_shut_off_when_that_one_leaves(monkeypatch):
    monkeypatch.setattr(hub, "_LEASE_S", PATIENCE_S)
    async with running() as panel:
        first, second = await panel.screen(), await panel.screen()
        assert await first.ask("throttle", "1", "30") is None
        assert "another screen" in await second.ask("throttle", "1", "5")
        await second.until(lambda: second.state["cab 1"]["throttle"] == "30")
        await first.socket.close()
        await second.until(lambda: second.state["cab 1"]["throttle"] == "0")
        assert await second.ask("throttle", "1", "5") is None


@in_loop
async def test_a_change_is_pushed_to_20_screens_within_100_ms_of_cpu_time(monkeypatch):
    """With no polling and no heartbeat, only the change itself can set this off."""
    monkeypatch.setattr(hub, "_BEAT_S", 3600)
    monkeypatch.setattr(mirror, "_POLL_S", 3600)
    async with running() as panel:
        screens = [await panel.screen() for _ in range(20)]
        costs = []
        for verb, value in [("occupy", "yes"), ("vacate", "no")] * 3:
            began = time.thread_time()
            panel.engine.execute(verb + " MAIN")
            panel.engine.execute("wait 1.5")
            for it in screens:
                await it.until(lambda it=it, v=value: it.state["block MAIN"]["occupied"] == v)
            costs.append(time.thread_time() - began)
        assert sorted(costs)[3] < 0.1


@pytest.mark.parametrize("name", ["club", "station"])
def test_events_alone_keep_true_all_that_the_diagram_shows(monkeypatch, name):
    monkeypatch.setattr(mirror, "_POLL_S", 3600)
    drawn = ["occupied", "cab", "heading", "position", "aspect", "button"]
    drawn += ["front", "blocks", "state", "direction", "number"]
    drawn += ["stock", "parked", "mode", "switching", "latched", "alarm"]

    def picture(state):
        return {
            (label, key): pairs[key]
            for label, pairs in state.items()
            for key in drawn + ["locked"] * label.startswith("block")
            if key in pairs and label != "system"
        }

    async def test():
        text = (ROOT / "boards" / name / f"{name}.layout").read_text(encoding="utf-8")
        async with running(layout=text, trains=3) as panel:
            await panel.screen()
            seen = set()
            for _ in range(10):
                panel.engine.operations.advance(6000)
                for _ in range(120):  # turns of the loop, in which it asks what it must
                    await asyncio.sleep(0)
                truth = picture(shown(panel.engine.session))
                assert picture(panel.hub.mirror.state) == truth
                seen.add(truth["cab 1", "front"])
            assert len(seen) > 1

    asyncio.run(test())


@in_loop
async def test_it_reads_everything_again_after_a_gap_a_restart_or_a_new_layout(monkeypatch):
    monkeypatch.setattr(mirror, "_POLL_S", 3600)  # or polling would hide the loss
    async with running() as panel:
        screen, engine = await panel.screen(), panel.engine
        engine.session.reading = False
        for turn in range(40):
            for name in ["MAIN", "SIDING", "OS"] + ["W2"] * (turn == 10):  # `occupy` reads the port
                engine.session.harness.occupy(engine.session.layout.plan.blocks.need(name), True)
            engine.execute("wait 0.1")
            engine.execute("vacate MAIN SIDING OS")
            engine.execute("wait 1.5")
        engine.session.reading = True
        engine.session.command("show system")
        assert any(notice.startswith(("missed", "dropped")) for notice in engine.session.notices)
        await screen.until(lambda: screen.state["block W2"]["occupied"] == "yes")

        for line in ("block SPUR", "apply"):
            assert engine.execute(line).error is None
        await screen.until(lambda: "block SPUR" in screen.state)
        assert "SPUR" in screen.last["layout"]["svg"]

        monkeypatch.setattr(mirror, "_POLL_S", 0.01)
        panel.hub.mirror._poll_at = 0
        engine.execute("occupy W1")
        engine.execute("reboot")
        await screen.until(lambda: "SPUR" not in screen.last["layout"]["svg"])
        assert engine.session.show("system")["watch"] == "on"
