"""The logic alone: seeded misuse, and what a running train allocates."""

import random
import subprocess

import pytest

from blockpost.layout.build import Builder
from blockpost.layout.table import NONE
from blockpost.logic import snapshot
from blockpost.logic.railroad import Railroad
from blockpost.logic.rulebook import SIGNAL
from blockpost_host.emulator.runtimes.micropython import find_interpreter
from helpers import ROOT, lines_of
from routes.plans import DIAMOND, LINE, TRAP, scissors, station


def wait(railroad, span_ms):
    """Lets time pass, with switch machines that arrive at once."""
    end = railroad.timers.now + span_ms
    throws = next(first for name, first, _ in railroad.timers.groups if name == "throw")
    while True:
        railroad.settle()
        moving = [(t, way) for t, way in enumerate(railroad.turnouts.motor) if way != NONE]
        for turnout, way in moving:
            railroad.turnouts.contact(2 * turnout + (way ^ 1), 0)
            railroad.turnouts.contact(2 * turnout + way, 1)
            railroad.timers.fire(throws + turnout)
        if not moving:
            if railroad.timers.now == end:
                return
            railroad.timers.now = min(end, railroad.timers.now + railroad.timers.idle_ms())


def check(railroad):
    routes, state = railroad.routes, railroad.occupancy.state
    blocks = routes.blocks
    needs = [need for block_needs in blocks.needs for need in block_needs]
    assert not any(need ^ 1 in needs for need in needs)
    for turnout, users in enumerate(routes.points.users):
        assert users == sum(need >> 1 == turnout for need in needs)
    for signal, gate in enumerate(railroad.signals.gate):
        if gate != SIGNAL:
            members = list(routes.setting.members(signal))
            assert blocks.exit[members[-1]] == routes.paths.at[routes.exit[signal]]
            assert not any(state[block] for block in members[:-1])
            for block in members:
                assert blocks.owner[block] == signal and not blocks.fate[block]
                assert all(railroad.track.lie[n >> 1] == n & 1 for n in blocks.needs[block])


def route_state(railroad):
    parts = [railroad.routes, railroad.routes.points, railroad.routes.blocks, railroad.routes.desk]
    return [snapshot._frozen(getattr(part, name)) for part in parts for name in part.STATE]


@pytest.mark.parametrize(
    "text", [station(HE="auto approach=W1", ME="overlap=OSE"), TRAP, DIAMOND, scissors(2)]
)
def test_misuse_clears_no_unsafe_signal_and_leaves_nothing_behind(text):
    railroad = Railroad(Builder(lines_of(text)).run().plan)
    for turnout in range(len(railroad.plan.turnouts)):
        railroad.turnouts.contact(2 * turnout, 1)
    wait(railroad, 6000)
    routes, at_rest = railroad.routes, route_state(railroad)
    submit, desk, dice = routes.setting.submit, routes.desk, random.Random(4)
    signals, blocks = range(len(routes.exit)), range(len(railroad.plan.blocks))
    buttons, cleared = range(len(routes.paths.at)), 0
    for _ in range(800):
        signal, roll = dice.choice(signals), dice.random()
        if roll < 0.35:
            submit(desk.route(signal, dice.choice(buttons), dice.random() < 0.3))
        elif roll < 0.4:
            submit(desk.press(dice.choice(buttons)))
        elif roll < 0.5:
            routes.pull(signal)
        elif roll < 0.53:
            submit(routes.setting.unlock(signal))
        else:
            railroad.occupancy.detect(dice.choice(blocks), dice.random() < 0.25)
        for _ in range(dice.randrange(40)):  # so that the next thing happens in mid-job
            railroad.step()
        if dice.random() < 0.7:
            wait(railroad, dice.choice([0, 1000, 6000]))
            check(railroad)
            cleared += min(railroad.signals.gate) != SIGNAL
    assert cleared > 10
    for signal in list(signals) * 2:
        submit(routes.setting.unlock(signal))
        wait(railroad, 61_000)
    assert route_state(railroad) == at_rest


RUN = """
import micropython, sys
sys.path.insert(0, sys.argv[1])
from blockpost.layout.build import Builder
from blockpost.logic.railroad import Railroad

def main(text):
    railroad = Railroad(Builder(text.split("\\n")).run().plan)
    routes, find = railroad.routes, railroad.plan.blocks.find
    way = [find(name) for name in sys.argv[3].split()]

    def detect(block, on):
        railroad.occupancy.detect(block, on)
        railroad.settle()
        railroad.timers.now += 6000
        railroad.settle()

    for turnout in range(len(railroad.plan.turnouts)):
        railroad.turnouts.contact(2 * turnout, 1)
    detect(way[0], 1)
    railroad.taking.start(railroad.cabs.all[0], way[0], 1)
    railroad.drive.set_throttle(0, 10)
    routes.setting.submit(routes.desk.route(0, len(railroad.plan.signals)))
    detect(way[0], 1)  # time for it to get under way
    railroad.archive.store = lambda: None  # that is for when it has come to a stand
    micropython.heap_lock()
    for place in range(1, len(way)):
        detect(way[place], 1)
        detect(way[place - 1], 0)
    micropython.heap_unlock()
    print(max(routes.blocks.owner), railroad.cabs.all[0].train.front == way[-1])

main(open(sys.argv[2]).read())
"""


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
@pytest.mark.parametrize(
    ("text", "way"),
    [
        (station(HE="auto", ME="auto overlap=OSE"), "W2 W1 OSW MAIN OSE E1 E2"),
        (LINE.replace("release=10", "auto"), "A B C D E"),
    ],
)
def test_a_train_running_through_routes_allocates_nothing(runtime, tmp_path, text, way):
    (tmp_path / "run.py").write_text(RUN)
    (tmp_path / "layout").write_text(text)
    command = [find_interpreter(), tmp_path / "run.py", ROOT / "firmware", tmp_path / "layout", way]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["-1", "True"], done.stdout + done.stderr
