"""What stands around the bridge in its tests: a real broker, a JMRI and a board."""

import getpass
import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager

import pytest

from blockpost_host.bridge import topics
from blockpost_host.bridge.settings import read_settings
from blockpost_host.errors import Failure
from helpers import play, settled

paho = pytest.importorskip("paho.mqtt.client", reason="paho-mqtt is not installed")

from blockpost_host.bridge.broker import Broker  # noqa: E402
from blockpost_host.bridge.relay import Relay  # noqa: E402

LAYOUT = """
cab 1
block W start
track W OS
block MAIN
block SIDING
turnout T1 at=OS.east normal=MAIN reverse=SIDING feedback
signal HE at=W.east controlled release=0
exit XM at=MAIN.east
exit XS at=SIDING.east
"""


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def tool(name):
    found = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    return found or pytest.skip(f"{name} is not installed")


class Mosquitto:
    def __init__(self, folder):
        self.program, self.folder, self.process = tool("mosquitto"), folder, None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self, more="allow_anonymous true"):
        config = self.folder / "mosquitto.conf"
        config.write_text(f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{more}\n")
        self.process = subprocess.Popen([self.program, "-c", config], stderr=subprocess.DEVNULL)
        until(self.listening)
        return self

    def listening(self):
        assert self.process.poll() is None, "mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()


class Jmri:
    def __init__(self, port):
        self.seen, self.client = {}, paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.client.on_connect = lambda client, *_: client.subscribe("#")
        self.client.on_message = lambda _, __, m: self.seen.update({m.topic: m.payload.decode()})
        self.client.connect("127.0.0.1", port)
        self.client.loop_start()

    def send(self, topic, payload):
        """Retained, as all of JMRI's are. It has come back before this returns."""
        self.client.publish(topic, payload, qos=2, retain=True).wait_for_publish(60)
        token = str(time.monotonic())
        self.client.publish("test/fence", token, qos=2)
        self.sees("test/fence", token)

    def sees(self, topic, payload):
        until(lambda: self.seen.get(topic) == payload)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()


class Board:
    """The firmware in the emulator, on a cable that can be pulled out."""

    def __init__(self):
        self.session, self.plugged, self.typed = settled(LAYOUT), True, []
        self.on_notice, self.lock = self.session.on_notice, threading.Lock()

    def connect(self):
        if not self.plugged:
            raise Failure("unplugged")
        return self

    def command(self, line, patience_s):
        with self.connect().lock:
            self.typed.append(line)
            return self.session.command(line)

    def poll(self):
        time.sleep(0.01)
        with self.connect().lock:
            self.session.advance(200)

    def close(self):
        self.on_notice.clear()

    def play(self, text):
        with self.lock:
            play(self.session, text)

    @property
    def requests(self):
        return [line for line in self.typed if not line.startswith(("show ", "watch"))]


@contextmanager
def bridging(url, commands=True, prefix="", wait=False):
    board, said = Board(), []
    broker = Broker(read_settings(url, prefix), said.append)
    relay = Relay(board.connect, broker, topics.read_aspects([]), commands, said.append)
    thread = threading.Thread(target=relay.run, args=(wait,))
    board.said = said
    thread.start()
    try:
        yield board
    finally:
        relay.finish()
        thread.join()
