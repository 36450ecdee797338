"""What `check` says of boards, pins and memory."""

import pytest
from typer.testing import CliRunner

from blockpost.layout.complete import WIRED_KINDS
from blockpost.layout.generate import wanted
from blockpost.layout.kinds.board import TYPES
from blockpost_host.cli import app
from blockpost_host.files import build_layout, read_lines
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.profiles import profile
from helpers import ROOT, mistakes

BASE = "cab 1\ncab 2\ntrack A B\n"

# From the function table of the RP2040: for each signal, its GPIOs on controller 0 and on 1.
BUS_PINS = {
    "spi": {
        "sck": ((2, 6, 18, 22), (10, 14, 26)),
        "mosi": ((3, 7, 19), (11, 15, 27)),
        "miso": ((0, 4, 16, 20), (8, 12, 28)),
    },
    "i2c": {
        "sda": ((0, 4, 8, 12, 16, 20, 28), (2, 6, 10, 14, 18, 22, 26)),
        "scl": ((1, 5, 9, 13, 17, 21), (3, 7, 11, 15, 19, 27)),
    },
    "uart": {"tx": ((0, 12, 16, 28), (4, 8, 20)), "rx": ((1, 13, 17), (5, 9, 21))},
}


def accepted(template):
    return [gpio for gpio in range(32) if not mistakes(BASE + template.format(gpio))]


@pytest.mark.parametrize("board", TYPES)
def test_profiles_agree_with_the_firmware(board):
    facts = profile(board)
    assert accepted(f"board {board}\nwire block A detector=GP{{}}") == list(facts.header)
    assert accepted(f"board {board}\nwire cab 1 throttle=GP{{}}") == list(facts.analogue)
    if board == "pi":
        others = {1, 2, 4, 6, 9, 14, 17, 20, 25, 27, 28, 30, 34, 39}
        assert sorted(facts.header.values()) == sorted(set(range(1, 41)) - others)
        return
    power = {3, 8, 13, 18, 23, 28, 30, 33}
    assert list(facts.header.values()) == [pin for pin in range(1, 35) if pin not in power]


@pytest.mark.parametrize("unit", [0, 1])
@pytest.mark.parametrize("bus_type", BUS_PINS)
def test_bus_pins_follow_the_function_table(bus_type, unit):
    signals = {key: gpios[unit] for key, gpios in BUS_PINS[bus_type].items()}
    for key, gpios in signals.items():
        others = " ".join(f"{k}=GP{pins[0]}" for k, pins in signals.items() if k != key)
        assert accepted(f"bus X {bus_type} {others} {key}=GP{{}}") == list(gpios)


def test_two_cabs_cannot_share_a_pwm_channel():
    fit = accepted("wire cab 1 pwm=GP3\nwire cab 2 pwm=GP{}")
    assert set(profile("pico").header) - set(fit) == {3, 19}


def test_the_board_is_named_once_and_spelt_right():
    assert "unknown board uno" in mistakes(BASE + "board uno")[0][1]
    assert mistakes(BASE + "board pico\nboard pico2")[0][0] == 5
    assert build_layout([*BASE.split("\n"), "board Pico2"]).plan.wiring.board == "pico2"


@pytest.mark.parametrize(
    ("blocks", "board", "words"),
    [
        (4, "pico", ": fits the memory of a Raspberry Pi Pico ("),
        (1000, "pico", "it would fit with: board pico2"),
        (1000, "pico2", ": fits the memory of a Raspberry Pi Pico 2"),
        (4000, "pico2", "does not fit"),
    ],
)
def test_check_says_whether_it_fits_and_passes_anyway(tmp_path, blocks, board, words):
    path = tmp_path / "x.layout"
    path.write_text(f"board {board}\ncab 1\n" + "".join(f"block B{n}\n" for n in range(blocks)))
    result = CliRunner().invoke(app, ["check", str(path)])
    assert result.exit_code == 0
    assert words in result.stdout


@pytest.mark.parametrize("name", ["tests/wiring/fits-until-wired", "boards/club/club"])
def test_wiring_does_not_change_what_check_says_of_memory(tmp_path, name):
    lines = read_lines(ROOT / f"{name}.layout")
    bare = [line for line in lines if not line.startswith(("wire", "chip", "bus"))]
    path, verdicts = tmp_path / "x.layout", []
    for text in (bare, assign(bare, "x").survey.lines):
        path.write_text("\n".join(text))
        verdicts.append(CliRunner().invoke(app, ["check", str(path)]).stdout.splitlines()[-1])
    assert verdicts[0] == verdicts[1] and "the memory of" in verdicts[0]


SERVO = "block C\nturnout T at=B.east normal=C machine=servo\n"


def test_a_servo_cannot_share_a_slice_with_a_cab():
    for order in (
        "wire cab 1 pwm=GP3\nwire turnout T servo=GP{}",
        "wire turnout T servo=GP3\nwire cab 1 pwm=GP{}",
    ):
        assert set(profile("pico").header) - set(accepted(SERVO + order)) == {2, 3, 18, 19}


@pytest.mark.parametrize(
    ("hz", "cab", "words"),
    [(50, "wire cab 1 pwm=P.1", "need different frequencies"), (1500, "", "add hz=50 to chip P")],
)
def test_a_servos_pca9685_runs_at_50_hz_without_cabs(hz, cab, words):
    chip = f"bus I i2c sda=GP0 scl=GP1\nchip P pca9685 bus=I hz={hz}\nwire turnout T servo=P.0\n"
    [(_, cause)] = mistakes(BASE + SERVO + chip + cab)
    assert words in cause


@pytest.mark.parametrize("cabs", [2, 9])
def test_generated_and_assigned_wiring_both_have_every_servo(cabs):
    lines = [f"cab {n}" for n in range(cabs)] + [f"block B{n}" for n in range(18)]
    lines += [f"turnout T{n} at=B{n}.east normal=B{n + 1} machine=servo" for n in range(17)]
    for plan in (build_layout(lines).plan, assign(lines, "x").survey.plan):
        chips = [plan.wiring.chip_of(lead >> 1) for lead in plan.wiring.get("turnout", "servo")]
        assert [chip.settings["hz"] for chip in chips] == [50] * 17


def test_generated_wiring_has_every_key_that_is_wanted():
    plan = build_layout(read_lines(ROOT / "tests/language/every_kind.layout")).plan
    for kind in WIRED_KINDS:
        rows = len(plan.table(kind))
        for row in range(rows):
            for key in wanted(plan, kind, row):
                assert plan.wiring.has(kind, key, row, rows), (kind, key)
