"""Draws the schematics of docs/first-oval.md: `python docs/schematics.py`.

Pin names come from the oval's layout file, so the drawings cannot disagree with it.
"""

import sys
from pathlib import Path

import schemdraw
import schemdraw.elements as e

from blockpost_host.files import read_lines
from blockpost_host.shipped import BOARDS
from blockpost_host.wiring.survey import Slot, Survey

Point = tuple[float, float]
OVAL = Survey(read_lines(BOARDS / "oval" / "oval.layout"), "oval")


def gp(kind: str, name: str, key: str, place: int = 0) -> str:
    lead = OVAL.leads[Slot(kind, OVAL.plan.table(kind).find(name), key)][place]
    return OVAL.plan.wiring.lead_name(lead & ~1)


class Sheet(schemdraw.Drawing):
    def __init__(self) -> None:
        super().__init__(canvas="svg", show=False, fontsize=12, bgcolor="white", margin=0.5)

    def wire(self, *points: Point, **style: object) -> None:
        for start, end in zip(points, points[1:], strict=False):
            self.add(e.Line(**style).endpoints(start, end))

    def part(self, element: e.Element2Term, start: Point, end: Point) -> None:
        self.add(element.endpoints(start, end))

    def dots(self, *points: Point) -> None:
        for point in points:
            self.add(e.Dot().at(point))

    def text(self, point: Point, words: str, align: str = "center") -> None:
        self.add(e.Label().right().at(point).label(words, halign=align, valign="center"))

    def end(self, point: Point, words: str, side: str) -> None:
        self.add(e.Dot(open=True).right().at(point).label(words, loc=side))

    def supply(self, point: Point, volts: str) -> None:
        self.add(e.Vdd().right().at(point).label(volts))

    def ground(self, point: Point) -> None:
        self.add(e.Ground().right().at(point))

    def box(self, corner: Point, opposite: Point, **style: object) -> None:
        (left, low), (right, high) = corner, opposite
        self.wire(corner, (right, low), opposite, (left, high), corner, **style)


def track() -> Sheet:
    d = Sheet()
    for radius, name in ((3, "right rail"), (2.4, "left rail")):
        for sign in (1, -1):
            d.wire((-3.85, sign * radius), (3.85, sign * radius), lw=3)
            arc = schemdraw.segments.SegmentArc(
                (sign * 4.15, 0), 2 * radius, 2 * radius, -90 * sign, 180 - 90 * sign, lw=3
            )
            curve = e.Element()
            curve.segments.append(arc)
            d.add(curve.right().at((0, 0)))
        d.text((0, -3.5 if radius == 3 else -1.9), name)
    for point, block in (((0, -4.2), "A"), ((8.4, 0), "B"), ((0, 3.6), "C"), ((-8.4, 0), "D")):
        d.text(point, f"Block {block}")
    d.part(e.Arrow().label("east"), (-1.5, -1), (1.5, -1))
    d.text((0, 0.9), "Cut both rails at all four gaps")
    return d


def motor_driver() -> Sheet:
    d = Sheet()
    d.box((6, -1), (11, 7))
    d.text((8.5, 5.2), "L298N\nmodule")
    inputs = (
        ("ENA", gp("cab", "1", "pwm")),
        ("IN1", gp("cab", "1", "bridge", 0)),
        ("IN2", gp("cab", "1", "bridge", 1)),
    )
    for place, (name, pin) in enumerate(inputs):
        x, y = 0.8 + 2 * place, 6 - 1.5 * place
        d.end((-0.5, y), pin, "left")
        d.wire((-0.5, y), (6, y))
        d.text((6.2, y), name, "left")
        d.dots((x, y))
        d.wire((x, y), (x, 2))
        d.part(e.Resistor().label("10 kΩ"), (x, 2), (x, -1))
        d.ground((x, -1))
    for x, name, volts in ((7.7, "VS", "+15 V"), (9.3, "5V", "+5 V")):
        d.supply((x, 7), volts)
        d.text((x, 6.6), name)
    d.ground((8.5, -1))
    d.text((8.5, -0.6), "GND")
    d.text((10.8, 4), "OUT1", "right")
    d.text((10.8, 1), "OUT2", "right")
    d.part(e.Fuse().label("0.75 A resettable"), (11, 4), (15.5, 4))
    d.part(e.Fuse().label("0.75 A resettable"), (11, 1), (15.5, 1))
    d.end((15.5, 4), "cab 1 right", "right")
    d.end((15.5, 1), "cab 1 left", "right")
    d.text((8, -2.6), "Wires join only at dots. Take off the ENA, ENB and 5 V regulator jumpers.")
    d.text((8, -3.4), "One pin under each EN jumper carries 5 V: never join that one to the Pico.")
    return d


def block() -> Sheet:
    d = Sheet()
    for y, cab, side in ((8, 1, "right"), (6, 2, "right"), (2, 1, "left"), (0, 2, "left")):
        d.end((0, y), f"cab {cab} {side}", "left")
        pin = gp("block", "A", "relays", cab - 1)
        d.part(e.Switch().label(f"relay on {pin}"), (0, y), (4.5, y))
    d.wire((4.5, 6), (4.5, 8), (17, 8))
    d.wire((4.5, 2), (4.5, 0), (9.5, 0))
    d.dots((4.5, 8), (4.5, 0), (7, 8), (7, 0))
    d.part(e.Resistor().label("2.2 kΩ, 0.5 W", loc="bottom"), (7, 8), (7, 11))
    d.supply((7, 11), "+15 V (bias)")
    d.part(e.Resistor().label("2.2 kΩ, 0.5 W", loc="bottom"), (7, -3.5), (7, 0))
    d.ground((7, -3.5))
    d.box((9.5, -0.9), (14, 0.9))
    for x, words in ((9.9, "X"), (11.75, "detector"), (13.6, "Y")):
        d.text((x, 0), words)
    d.wire((14, 0), (17, 0))
    d.end((17, 8), "right rail of A", "right")
    d.end((17, 0), "left rail of A", "right")
    d.dots((15.5, 8), (15.5, 0))
    d.part(e.Motor(color="gray").label("locomotive"), (15.5, 0), (15.5, 8))
    return d


def detector() -> Sheet:
    d = Sheet()
    d.end((-1.5, 6), "X", "left")
    d.end((-1.5, 0), "Y", "left")
    d.wire((-1.5, 6), (5, 6))
    d.wire((-1.5, 0), (11, 0))
    for step in range(3):
        d.part(e.Diode(), (0, 6 - 2 * step), (0, 4 - 2 * step))
        d.part(e.Diode(), (2, 2 * step), (2, 2 * step + 2))
    d.text((1, -0.6), "6 × 1N5401")
    d.part(e.Capacitor().label("22 nF", loc="bottom"), (4.5, 0), (4.5, 6))
    d.part(e.Resistor().label("100 Ω"), (5, 6), (9, 6))
    d.wire((9, 6), (11, 6))
    d.wire((11, 6), (11, 4.2))
    d.wire((11, 0), (11, 1.8))
    d.wire((9.6, 4.2), (11, 4.2))
    d.wire((9.6, 1.8), (11, 1.8))
    d.part(e.LED(), (9.6, 1.8), (9.6, 4.2))
    d.part(e.LED(), (11, 4.2), (11, 1.8))
    d.dots((0, 6), (2, 6), (4.5, 6), (0, 0), (2, 0), (4.5, 0), (11, 4.2), (11, 1.8))
    transistor = d.add(e.NpnPhoto(circle=False).right().anchor("base").at((13.3, 3)))
    x = transistor.collector.x
    d.box((8.3, 1.1), (x + 0.8, 4.9), ls="--", lw=1)
    d.text((12.6, 4.5), "LTV-814")
    for point, leg in (((10.7, 5.3), "1"), ((10.7, 0.7), "2")):
        d.text(point, leg)
    d.text((x - 0.3, 5.3), "4")
    d.text((x - 0.3, 0.7), "3")
    d.wire(transistor.collector, (x, 6), (x + 4.5, 6))
    d.wire(transistor.emitter, (x, 0), (x + 2.2, 0))
    d.part(e.Resistor().label("47 kΩ"), (x, 6), (x, 9))
    d.supply((x, 9), "+3.3 V")
    d.part(e.Capacitor().label("22 nF", loc="bottom"), (x + 2.2, 0), (x + 2.2, 6))
    d.dots((x, 6), (x + 2.2, 6), (x, 0))
    d.ground((x, 0))
    d.end((x + 4.5, 6), gp("block", "A", "detector"), "right")
    return d


def relay_inputs() -> Sheet:
    d = Sheet()
    d.box((5, -1), (10, 4))
    d.text((8, 1.3), "relay module,\non when low")
    d.end((0, 2), gp("block", "A", "relays"), "left")
    d.wire((0, 2), (5, 2))
    d.wire((3.5, 2), (3.5, 0.5), (5, 0.5))
    d.dots((2, 2), (3.5, 2))
    d.part(e.Resistor().label("4.7 kΩ"), (2, 2), (2, 5))
    d.supply((2, 5), "+3.3 V")
    d.text((5.2, 2), "IN1", "left")
    d.text((5.2, 0.5), "IN2", "left")
    for x, name, volts in ((6.3, "VCC", "+3.3 V"), (8.7, "JD-VCC", "+5 V")):
        d.supply((x, 4), volts)
        d.text((x, 3.6), name)
    d.ground((7.5, -1))
    d.text((7.5, -0.6), "GND")
    d.text((5, -2.5), "Take off the jumper between VCC and JD-VCC.")
    return d


def controls() -> Sheet:
    d = Sheet()
    d.supply((0, 6), "+3.3 V")
    knob = d.add(e.Potentiometer().endpoints((0, 6), (0, 0)))
    d.text((-0.5, 3), "10 kΩ\nlinear", "right")
    d.text((-0.3, 4.5), "fast", "right")
    d.text((-0.3, 1.5), "stop", "right")
    d.wire(knob.tap, (1.5, 3))
    d.end((1.5, 3), gp("cab", "1", "throttle"), "right")
    d.end((0, 0), "AGND (pin 33)", "bottom")
    switches = (
        ("direction", e.Switch(), "direction:\nclosed for west"),
        ("forestall", e.Button(), "forestall"),
        ("start", e.Button(), "start"),
    )
    for place, (key, switch, words) in enumerate(switches):
        x = 5.5 + 4.5 * place
        d.supply((x, 6), "+3.3 V")
        d.part(e.Resistor().label("10 kΩ"), (x, 3), (x, 6))
        d.part(switch, (x, 0), (x, 3))
        d.text((x + 0.4, 1.5), words, "left")
        d.ground((x, 0))
        d.dots((x, 3))
        d.wire((x, 3), (x + 1, 3))
        d.end((x + 1, 3), gp("cab", "1", key), "right")
    return d


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for draw in (track, motor_driver, block, detector, relay_inputs, controls):
        name = draw.__name__.replace("_", "-")
        (folder / f"{name}.svg").write_bytes(draw().get_imagedata("svg"))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "schematics")
