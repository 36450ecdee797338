"""A C/MRI bus that loses and garbles frames, with nodes that run the real firmware."""

import random

from blockpost_host.emulator.board import Board
from blockpost_host.emulator.chips.cmri_model import frames
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.runtimes import make_runtime
from helpers import lines_of

ENABLE = 22
NODE = "bus LINK uart tx=GP0 rx=GP1 enable=GP22\nnode N bus=LINK "


def spoil(uart, to_nodes=None, to_host=None):
    """Pass what goes each way through a function."""
    devices, feed = list(uart.devices), uart.feed

    def hear(data):
        data = to_nodes(data) if to_nodes else data
        for device in devices:
            device(data)

    uart.devices[:] = [hear]
    if to_host:
        uart.feed = lambda data: feed(to_host(data))


class Noise:
    """Spoils a share of the transmissions: lost, cut short, or with a bit or a byte wrong."""

    def __init__(self, share, seed):
        self.share, self.chance, self.spoilt = share, random.Random(seed), 0

    def __call__(self, data):
        if self.chance.random() >= self.share:
            return data
        self.spoilt += 1
        place = self.chance.randrange(len(data))
        head, tail = data[:place], data[place + 1 :]
        flipped = head + bytes([data[place] ^ 1 << self.chance.randrange(8)]) + tail
        return self.chance.choice([b"", head, head + tail, flipped, flipped, flipped])


class Node:
    """A Pico that runs the firmware with a `node` layout."""

    def __init__(self, text, runtime="cpython", clock=None, start_ms=0):
        self.clock = clock or Clock()
        self.board = Board(self.clock)
        self.uart = self.board.uarts[0]
        self.sent = []
        self.uart.devices.append(self.sent.append)
        self.uart.on_receive = self.scan
        self.runtime = make_runtime(runtime, self.board, lines_of(text))
        self.runtime.boot(start_ms)
        self._turn = 0

    def scan(self, turn=None):
        """Now, and again whenever the firmware asks or is sending."""
        if turn in (None, self._turn):
            idle_ms = 0
            while not idle_ms:
                idle_ms = self.runtime.scan(b"", True)[1]
            self._turn = turn = self._turn + 1
            self.clock.after(idle_ms if self.uart.sent_all else 1, lambda: self.scan(turn))

    def wait(self, elapsed_ms):
        end = self.clock.now + elapsed_ms
        while self.clock.now < end:
            self.clock.tick(min(end - self.clock.now, self.clock.quiet_ms()))

    def hear(self, data):
        """As a host would send it; returns the answer."""
        self.sent.clear()
        self.uart.feed(data)
        self.wait(40 + len(data))
        return b"".join(self.sent)

    def drive(self, gpio, level):
        self.board.drive(gpio, level)
        self.scan()

    def stand_in_for(self, model, inputs, outputs, inverted=False):
        """Take the place, on the bus and on the railroad, of an emulated node."""
        host = model.board.uarts[model.unit]
        host.devices[host.devices.index(model.hear)] = self._arrive
        self.uart.devices[:] = []

        def send(data, carry=self.uart.send):
            assert self.board.driven[ENABLE] == 1 and len(frames(data)) == 1
            carry(data)
            host.feed(data)

        self.uart.send = send
        model.drive = lambda pin, level: self.drive(inputs[pin], int(level) ^ inverted)
        first = 8 * model.chip.settings["input_bytes"]
        for bit, gpio in enumerate(outputs):
            self.board.watchers[gpio].append(lambda on, pin=first + bit: model.output(pin, on))

    def _arrive(self, data):
        self.uart.received += data
        self.scan()
