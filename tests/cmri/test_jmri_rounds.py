"""Pico nodes against a restatement of JMRI's loop, whose rounds can take seconds."""

import pytest

from blockpost_host.emulator.chips.cmri_model import frame
from blockpost_host.emulator.clock import Clock
from cmri_helpers import NODE, Node

OUTPUT = 10


class Jmri:
    """One message to each node in turn. Outputs go once after each initialisation."""

    def __init__(self, declared, present):
        self.clock = Clock()
        text = NODE + "inputs=GP2 outputs=GP10 address="
        self.nodes = {n: Node(text + str(n), clock=self.clock) for n in present}
        self.due = {n: ["I", "T"] for n in range(declared)}
        self.misses = dict.fromkeys(self.due, 0)
        self.levels = {n: [] for n in present}
        for n, node in self.nodes.items():
            node.board.watchers[OUTPUT].append(self.levels[n].append)

    def send(self, data, wait_ms):
        for node in self.nodes.values():
            node.sent.clear()
            node.uart.feed(data)
        node.wait(wait_ms)

    def round(self):
        for n, due in self.due.items():
            kind = due.pop(0) if due else "P"
            data = {"I": b"M\0\0\0", "T": b"\1" * 6, "P": b""}[kind]
            self.send(frame(n, kind.encode(), data), 500 if kind == "I" else 25)
            if kind == "P" and not (n in self.nodes and self.nodes[n].sent):
                self.send(b"", 225)
                self.misses[n] += 1
                if self.misses[n] % 3 == 0:
                    due += ["I", "T"]

    def close(self):
        for node in self.nodes.values():
            node.runtime.close()


@pytest.mark.parametrize(("declared", "present"), [(8, range(8)), (16, [0, 9])])
def test_every_node_comes_up_and_keeps_its_outputs(declared, present):
    jmri = Jmri(declared, present)
    for _ in range(12):
        jmri.round()
    assert [(jmri.misses[n], jmri.levels[n]) for n in present] == [(0, [1])] * len(present)
    jmri.close()


def test_a_host_that_serves_only_the_others_does_not_hold_the_outputs_on():
    jmri = Jmri(4, range(4))
    for _ in range(3):
        jmri.round()
    del jmri.due[0]
    for _ in range(30):
        jmri.round()
    assert (jmri.levels[0], jmri.levels[1]) == ([1, 0], [1])
    jmri.close()
