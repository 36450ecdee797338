"""The bridge, against a real mosquitto on loopback. JMRI's part is played by an MQTT 3 client."""

import json
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import defaultdict

import pytest

from blockpost_host.bridge import topics
from blockpost_host.bridge.settings import read_settings
from blockpost_host.errors import BadUsage, Failure
from bridge_helpers import LAYOUT, Board, Jmri, Mosquitto, bridging, tool, until
from helpers import settled
from pico_helpers import serving

paho = pytest.importorskip("paho.mqtt.client", reason="paho-mqtt is not installed")

from blockpost_host.bridge.broker import Broker  # noqa: E402
from blockpost_host.bridge.mirror import Mirror  # noqa: E402
from blockpost_host.bridge.relay import Relay  # noqa: E402

T1, STATUS = "track/turnout/T1", "track/reporter/blockpost"


@pytest.fixture
def mosquitto(tmp_path):
    server = Mosquitto(tmp_path)
    yield server
    server.stop()


@pytest.fixture
def jmri(mosquitto):
    with Jmri(mosquitto.start().port) as client:
        yield client


@pytest.fixture(autouse=True)
def no_help_from_the_clock(monkeypatch):
    """Changes must come by `watch`; and a busy computer must not make a request stale."""
    monkeypatch.setattr("blockpost_host.bridge.relay._SWEEP_S", 3600)
    monkeypatch.setattr("blockpost_host.bridge.relay._FRESH_S", 3600)
    monkeypatch.setattr("blockpost_host.bridge.relay._RETRY_S", 0.05)
    monkeypatch.setattr("blockpost_host.bridge.broker._RETRY_S", (0.05, 0.1))


def test_state_is_published_and_unknown_once_the_bridge_ends(mosquitto, jmri):
    with bridging(mosquitto.url, prefix="/trains") as board:
        jmri.sees("/trains/" + STATUS, "online")
        assert jmri.seen["/trains/track/sensor/W"] == "INACTIVE"
        assert jmri.seen["/trains/" + T1] == "CLOSED"
        assert jmri.seen["/trains/track/signalmast/HE"] == "Stop; Lit; Unheld"
        board.play("occupy W\nwait 1\nstart 1 W east\ninput cab 1 throttle=40\nthrow T1 reverse")
        jmri.sees("/trains/track/sensor/W", "ACTIVE")
        jmri.sees("/trains/" + T1, "THROWN")
        jmri.sees("/trains/cab/1/direction", "FORWARD")
        jmri.sees("/trains/cab/1/throttle", "40")
        until(lambda: json.loads(jmri.seen["/trains/cab/1/state"])["front"] == "W")
        assert board.requests == []
    with Jmri(mosquitto.port) as latecomer:
        latecomer.sees("/trains/" + STATUS, "offline")
        latecomer.sees("/trains/track/sensor/MAIN", "UNKNOWN")


def test_stock_parked_trains_and_a_cabs_mode_are_published(mosquitto, jmri):
    stock, parked = "track/sensor/stock/W", "track/parked/W"
    with bridging(mosquitto.url) as board:
        jmri.sees(STATUS, "online")
        assert (jmri.seen[stock], jmri.seen[parked]) == ("INACTIVE", "none")
        board.play("occupy W OS\nwait 1\ntake 1 OS,W east\nswitching 1 on")
        wanted = {"switching": "on", "mode": "running", "latched": "no"}
        until(lambda: wanted.items() <= json.loads(jmri.seen["cab/1/state"]).items())
        jmri.sees(stock, "INACTIVE")
        board.play("release 1")
        jmri.sees(stock, "ACTIVE")
        jmri.sees(parked, "OS")
        jmri.send(stock, "INACTIVE")
        jmri.sees(stock, "ACTIVE")
        board.play("start 1\nuncouple 1")
        jmri.sees(parked, "none")
        jmri.sees(stock, "ACTIVE")
        assert board.requests == [] and jmri.seen[STATUS] == "online"
    jmri.sees(stock, "UNKNOWN")
    jmri.sees(parked, "UNKNOWN")


def test_requests_pass_through_the_interlocking(mosquitto, jmri):
    with bridging(mosquitto.url) as board:
        jmri.sees(STATUS, "online")
        jmri.send(T1, "THROWN")
        until(lambda: board.requests)
        jmri.send("track/sensor/route/HE/XM", "ACTIVE")
        jmri.sees("track/route/HE", "XM")
        until(lambda: not jmri.seen["track/signalmast/HE"].startswith("Stop"))
        jmri.sees(T1, "CLOSED")
        jmri.send(T1, "THROWN")
        until(lambda: "throw T1 reverse: turnout T1" in jmri.seen.get(topics.REFUSED, ""))
        jmri.sees(T1, "CLOSED")
        jmri.send("track/sensor/route/HE/XS", "INACTIVE")  # not the route that is set
        jmri.send("track/route/HE", "none")
        jmri.sees("track/sensor/route/HE/XM", "INACTIVE")
        throw = "throw T1 reverse"
        assert board.requests == [throw, "route HE XM", throw, "pull HE"]


def test_commands_are_off_unless_asked_for(mosquitto, jmri):
    with bridging(mosquitto.url, commands=False) as board:
        jmri.sees(STATUS, "online")
        jmri.send(T1, "THROWN")
        jmri.send("track/sensor/OS", "ACTIVE")
        jmri.sees(T1, "CLOSED")
        jmri.sees("track/sensor/OS", "INACTIVE")
        assert board.requests == [] and "--commands" in jmri.seen[topics.REFUSED]


def test_stored_commands_echoes_and_nonsense_are_not_obeyed(mosquitto, jmri):
    jmri.send(T1, "THROWN")
    jmri.send("track/sensor/route/HE/XS", "ACTIVE")
    with bridging(mosquitto.url) as board:
        jmri.sees("track/sensor/route/HE/XS", "INACTIVE")
        jmri.send(T1, "CLOSED")
        for payload in ("XM\nstop", "XM\rstop", "XM nosignal", "XM\x03", "XM#", "via=OS", ""):
            jmri.send("track/route/HE", payload)
        jmri.send("track/turnout/T1 reverse", "THROWN")
        jmri.send("track/sensor/route/HE/XM shunt", "ACTIVE")
        jmri.send("track/turnout/OTHER", "THROWN")
        jmri.send(T1, "THROWN\nstop")
        jmri.sees(T1, "CLOSED")
        assert board.requests == [] and jmri.seen["track/route/HE"] == "none"
        assert jmri.seen["track/turnout/OTHER"] == "THROWN"


def test_two_bridges_do_not_obey_each_other(mosquitto, jmri):
    with bridging(mosquitto.url) as one, bridging(mosquitto.url) as other:
        until(lambda: "show cab" in one.typed and "show cab" in other.typed)
        one.play("throw T1 reverse")
        jmri.sees(T1, "THROWN")
        jmri.send("track/route/HE", "XS shunt")
        until(lambda: other.requests)
        assert other.requests == ["route HE XS shunt"]


def test_a_lost_board_is_unknown_and_its_requests_are_not_saved_up(mosquitto, jmri):
    with bridging(mosquitto.url) as board:
        jmri.sees(STATUS, "online")
        board.plugged = False
        jmri.sees(STATUS, "no-board")
        assert jmri.seen[T1] == jmri.seen["track/sensor/W"] == "UNKNOWN"
        assert jmri.seen["track/signalmast/HE"] == "Stop; Lit; Held"
        jmri.send(T1, "THROWN")
        jmri.sees(T1, "UNKNOWN")
        board.plugged = True
        jmri.sees(T1, "CLOSED")
        assert board.requests == []


def test_a_new_layout_is_followed(mosquitto, jmri):
    with bridging(mosquitto.url) as board:
        jmri.sees(STATUS, "online")
        board.play("remove exit XS\nremove block SIDING\nturnout T1 at=OS.east normal=MAIN")
        board.play("track FAR W\napply")
        jmri.sees("track/sensor/SIDING", "UNKNOWN")
        jmri.sees("track/sensor/FAR", "INACTIVE")


def test_the_broker_may_come_late_and_restart(mosquitto):
    with bridging(mosquitto.url, wait=True) as board:
        until(lambda: "show cab" in board.typed)
        with Jmri(mosquitto.start().port) as jmri:
            jmri.sees("track/sensor/W", "INACTIVE")
        mosquitto.stop()
        board.play("occupy W")
        with Jmri(mosquitto.start().port) as jmri:
            jmri.sees("track/sensor/W", "ACTIVE")
            jmri.sees(T1, "CLOSED")
            jmri.send(T1, "THROWN")
            until(lambda: board.requests == ["throw T1 reverse"])


def test_the_command_emulates_a_layout_and_leaves_a_will(mosquitto, jmri, tmp_path):
    (tmp_path / "a.layout").write_text(LAYOUT)
    options = ["--mqtt", mosquitto.url, "--emulate", tmp_path / "a.layout", "--trains", "1"]
    process = subprocess.Popen([sys.executable, "-m", "blockpost_host", "bridge", *options])
    try:
        jmri.sees(STATUS, "online")
        until(lambda: "ACTIVE" in jmri.seen.copy().values())
    finally:
        process.send_signal(signal.SIGKILL)
        process.wait()
    jmri.sees(STATUS, "offline")


def test_the_command_works_a_board_through_its_serial_port(mosquitto, jmri):
    session, dead = settled(LAYOUT), threading.Event()

    def exchange(typed):
        time.sleep(0.005)
        if dead.is_set():
            return b""
        session.world.advance(20)
        return session.runtime.scan(typed, True)[0]

    with serving(exchange) as port:
        options = ["--mqtt", mosquitto.url, "--port", port, "--commands"]
        process = subprocess.Popen([sys.executable, "-m", "blockpost_host", "bridge", *options])
        try:
            jmri.sees(STATUS, "online")
            jmri.send("track/route/HE", "XS")
            jmri.sees(T1, "THROWN")
            dead.set()  # the port stays open, and nothing answers
            jmri.sees(T1, "UNKNOWN")
            dead.clear()
            jmri.sees(T1, "THROWN")
        finally:
            process.terminate()
            status = process.wait()
    assert status == 0
    jmri.sees(T1, "UNKNOWN")


def certificate(folder, name):
    cert, key = folder / f"{name}.crt", folder / f"{name}.key"
    make = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN={name}"
    make += " -addext subjectAltName=IP:127.0.0.1"
    command = [tool("openssl"), *make.split(), "-keyout", key, "-out", cert]
    subprocess.run(command, check=True, capture_output=True)
    return cert, key


def visit(url, **options):
    said = []
    broker = Broker(read_settings(url, **options), said.append)
    broker.open(wait=False)
    broker.close()
    return said


def test_the_bridge_shows_its_own_certificate(mosquitto, tmp_path):
    ca, ca_key = certificate(tmp_path, "broker")
    cert, key = certificate(tmp_path, "bridge")
    demand = f"cafile {cert}\nrequire_certificate true\nuse_identity_as_username true"
    mosquitto.start(f"certfile {ca}\nkeyfile {ca_key}\n{demand}")
    url = mosquitto.url.replace("mqtt", "mqtts")
    assert visit(url, ca=ca, cert=cert, key=key)[0].startswith("connected")
    for stranger in ({}, {"cert": ca, "key": ca_key}):
        with pytest.raises(Failure, match="any --cert"):
            visit(url, ca=ca, **stranger)
    for files, cause in (
        ((cert, None), "bridge.crt: holds no key"),
        ((cert, ca_key), "broker.key: holds no key"),
        ((cert, tmp_path / "lost.key"), "lost.key: cannot be read"),
        ((key, cert), "bridge.key: this is not a certificate"),
    ):
        with pytest.raises(BadUsage, match=cause):
            read_settings(url, cert=files[0], key=files[1])


@pytest.mark.parametrize("answer", [b"\x20\x02\x00\x01", b""], ids=["refuses", "hangs up"])
def test_an_mqtt_3_broker_is_explained(answer):
    def serve():
        with server.accept()[0] as link:
            link.recv(4096)
            link.sendall(answer)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        with pytest.raises(Failure, match="speaks MQTT 5"):
            visit(f"mqtt://127.0.0.1:{server.getsockname()[1]}")


def test_a_broker_that_forbids_publishing_is_reported(mosquitto, tmp_path):
    (tmp_path / "acl").write_text("topic read #\n")
    mosquitto.start(f"allow_anonymous true\nacl_file {tmp_path / 'acl'}")
    with bridging(mosquitto.url) as board:
        until(lambda: any("not let this user publish" in line for line in board.said))


def test_each_new_trouble_is_told_while_waiting(mosquitto):
    with bridging(mosquitto.url, wait=True) as board:
        until(lambda: board.said)
        mosquitto.start("allow_anonymous false")
        until(lambda: any("check the user and password" in line for line in board.said))
        time.sleep(0.3)  # for more tries
    assert "cannot be reached" in board.said[0] and len(set(board.said)) == len(board.said)


def test_a_second_bridge_that_finds_no_board_leaves_the_status_alone(mosquitto, jmri):
    jmri.send(STATUS, "online")
    board, broker = Board(), Broker(read_settings(mosquitto.url), print)
    board.plugged = False
    with pytest.raises(Failure, match="unplugged"):
        Relay(board.connect, broker, topics.read_aspects([]), False, print).run(wait=False)
    jmri.send("test/later", "")
    assert jmri.seen[STATUS] == "online"


def test_a_request_that_has_waited_is_refused(mosquitto, jmri, monkeypatch):
    monkeypatch.setattr("blockpost_host.bridge.relay._FRESH_S", -1)
    with bridging(mosquitto.url) as board:
        jmri.sees(STATUS, "online")
        jmri.send(T1, "THROWN")
        jmri.sees(topics.REFUSED, "throw T1 reverse: it waited too long")
        assert board.requests == []


def test_a_block_goes_occupied_on_its_way_to_unknown():
    """Some versions of JMRI ignore UNKNOWN, and keep what a sensor last said."""
    sent = defaultdict(list)
    mirror = Mirror(lambda topic, payload: sent[topic].append(payload), topics.read_aspects([]))
    mirror.update("block", "W", {"occupied": "no", "stock": "no"})
    mirror.lose_all()
    mirror.restate_all()
    for topic in ("track/sensor/W", "track/sensor/stock/W"):
        assert sent[topic] == ["INACTIVE", "ACTIVE", "UNKNOWN", "ACTIVE", "UNKNOWN"]


def test_tls_and_passwords(mosquitto, tmp_path, monkeypatch):
    cert, key = certificate(tmp_path, "broker")
    users, secret = tmp_path / "users", tmp_path / "secret"
    subprocess.run([tool("mosquitto_passwd"), "-c", "-b", users, "club", "p@ss w"], check=True)
    mosquitto.start(f"certfile {cert}\nkeyfile {key}\npassword_file {users}")
    secret.write_text("p@ss w\n")
    said = []

    def log_in(user="club", host="127.0.0.1", scheme="mqtts", **options):
        said.extend(visit(f"{scheme}://{user}@{host}:{mosquitto.port}", **options))

    log_in(ca=cert, password_file=secret)
    log_in("club:p%40ss%20w", ca=cert)
    with pytest.raises(Failure, match="check the user and password"):
        log_in("club:wrong", ca=cert)
    monkeypatch.setenv("BLOCKPOST_MQTT_PASSWORD", "p@ss w")
    log_in(ca=cert)
    with pytest.raises(Failure, match="not trusted: self.signed"):
        log_in()
    with pytest.raises(Failure, match="not trusted: Hostname mismatch"):
        log_in(host="localhost", ca=cert)
    with pytest.raises(Failure, match="hung up"):
        log_in(scheme="mqtt")
    mosquitto.stop()
    with pytest.raises(Failure, match="cannot be reached"):
        log_in(ca=cert)
    assert said == [f"connected to the broker at 127.0.0.1:{mosquitto.port}"] * 3


@pytest.mark.parametrize(
    "url, options",
    [
        ("http://me:secret@127.0.0.1", {}),
        ("mqtt://me:secret@127.0.0.1:port", {}),
        ("mqtt://:secret@127.0.0.1", {}),
        ("mqtt://127.0.0.1/trains", {}),
        ("mqtt://127.0.0.1", {"prefix": "a/#"}),
        ("mqtt://127.0.0.1", {"ca": __file__}),
        ("mqtts://127.0.0.1", {"ca": __file__}),
    ],
)
def test_bad_settings_are_refused_without_quoting_the_password(url, options):
    with pytest.raises(BadUsage) as refusal:
        read_settings(url, **options)
    assert "secret" not in str(refusal.value)


def test_tls_to_a_plain_port_is_explained(mosquitto):
    mosquitto.start()
    with pytest.raises(Failure, match="its TLS port"):
        Broker(read_settings(f"mqtts://127.0.0.1:{mosquitto.port}"), print).open(wait=False)


def test_aspects_can_be_renamed():
    aspects = topics.read_aspects(["shunt=Restricting"])
    told = topics.messages("signal", "S", {"aspect": "shunt"}, aspects)
    assert told["track/signalmast/S"] == "Restricting; Lit; Unheld"
    with pytest.raises(BadUsage):
        topics.read_aspects(["blue=Clear"])


def test_a_missing_library_is_named(monkeypatch):
    from blockpost_host.commands.bridge import bridge

    monkeypatch.setitem(sys.modules, "paho.mqtt.enums", None)
    with pytest.raises(Failure, match="pip install"):
        bridge("mqtt://127.0.0.1")
