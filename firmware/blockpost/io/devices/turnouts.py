"""Stall motors, frog relays, contacts, and the levers and lamps on the fascia."""

from blockpost.compat import load, once
from blockpost.layout.plan import BY_FINGER, NORMAL, REVERSE
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.devices.seating import Seating
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        turnouts, events = io.railroad.turnouts, io.railroad.events
        self._io = io
        self._seating: Seating | None = None
        self._motors = io.wiring.get("turnout", "motor")
        self._lamps = io.wiring.get("turnout", "lamps")
        self._frogs = io.wiring.get("turnout", "frog")
        io.bind("turnout", "contacts", turnouts.contact)
        io.bind("system", "onsight", lambda *_: None)  # it is asked when a lever moves
        io.bind_control("turnout", "lever", self._lever)
        events.listen("turnout", "motor", self._drive)
        events.listen("turnout", "motor", self._note_throw)
        events.listen("turnout", "position", self._show)
        events.listen("turnout", "isolated", self._isolated)
        self._hand = io.railroad.plan.turnouts["hand"]
        if io.wiring.get("turnout", "lever") and max(self._hand) == BY_FINGER:
            self._fingers = load("io.devices.fingers").Fingers(io)
        io.on_start.append(self._start)
        for key, module in (("coils", "solenoids"), ("servo", "servos")):
            if io.wiring.get("turnout", key):
                load("io.devices." + module).Device(io)

    def _lever(self, turnout: int, position: int) -> None:
        turnouts, button = self._io.railroad.turnouts, self._io.wiring.get("system", "onsight")
        if self._hand[turnout] == BY_FINGER:
            self._fingers.moved(turnout)
        elif button and button[0] != NONE and self._io.inputs.is_on(button[0]):
            turnouts.sighted(turnouts.lever, turnout, position)
        else:
            turnouts.lever(turnout, position)

    @once
    def _start(self) -> None:
        facts, turnouts = self._io.railroad.memory.facts, self._io.railroad.turnouts
        doubted = "driven" in facts or "throwing" in facts
        for turnout, position in enumerate(turnouts.position):
            self._show(turnout, position)
            if turnouts.key("unseated", turnout) in facts:
                self.tell("doubt", turnout)
            elif doubted and not turnouts.isolated[turnout]:
                self.tell("seat", turnout)

    def _has_own_contacts(self, turnout: int) -> bool:
        railroad = self._io.railroad
        stall = railroad.turnouts.stall[turnout]
        return bool(stall and railroad.plan.turnouts["feedback"][turnout])

    def _note_throw(self, turnout: int, way: int) -> None:
        """Writing flash stalls the scan, so while trains run `driven` stands for this."""
        memory = self._io.railroad.memory
        if way != NONE and "driven" not in memory.facts and self._has_own_contacts(turnout):
            memory.remember("throwing", memory.facts.get("throwing", "yes"), True)

    def _isolated(self, turnout: int, isolated: int) -> None:
        if isolated and (self._seating or self._io.railroad.turnouts.running):
            self.tell("isolated", turnout)

    def tell(self, what: str, turnout: int) -> None:
        """Call that method of `Seating`, which is loaded only if a throw may be cut short."""
        if self._has_own_contacts(turnout):
            if not self._seating:
                self._seating = load("io.devices.seating").Seating(self._io.railroad, self._drive)
            getattr(self._seating, what)(turnout)

    def _drive(self, turnout: int, way: int) -> None:
        if self._motors:
            self._io.outputs.set(self._motors[2 * turnout], way == NORMAL)
            self._io.outputs.set(self._motors[2 * turnout + 1], way == REVERSE)

    def _show(self, turnout: int, position: int) -> None:
        outputs = self._io.outputs
        if self._lamps:
            outputs.set(self._lamps[2 * turnout], position == NORMAL)
            outputs.set(self._lamps[2 * turnout + 1], position == REVERSE)
        if self._frogs and position <= REVERSE:  # it changes before any cab is connected again
            outputs.set(self._frogs[turnout], position)
