"""The connection to the broker. It lives in a thread of its own, and mends itself."""

import contextlib
import queue
import secrets
import ssl
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from blockpost_host.bridge import topics
from blockpost_host.bridge.settings import Settings
from blockpost_host.errors import Failure

_KEEPALIVE_S = 10
_ANSWER_S = 15
_RETRY_S = (1, 8)  # at first, and at most
_MOST_WAITING = 10_000
_MOST_PACKET_BYTES = 4096
_SILENT = "does not answer; check the port, and that it speaks MQTT 5"
_HUNG_UP = "hung up; check the port, mqtts:// and any --cert, and that it speaks MQTT 5"
_ADVICE = {
    "Unsupported protocol version": "use a broker that speaks MQTT 5, such as Mosquitto 2",
    "Bad user name or password": "check the user and password",
    "Not authorized": "check the user and password",
}
_MARK = ("sender", "blockpost")  # on all that any bridge publishes


class Message(NamedTuple):
    topic: str  # less the prefix
    payload: str
    stored: bool  # the broker kept it from earlier
    arrived: float


def _properties(packet: int, **values: object) -> Properties:
    properties = Properties(packet)  # type: ignore[no-untyped-call]
    for key, value in values.items():
        setattr(properties, key, value)
    return properties


def _explain(error: BaseException | None, tls: bool) -> str:
    """Why no connection could be made."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"is not trusted: {error.verify_message.rstrip('.')}. "
            "Use the name on its certificate, and give its authority with --ca"
        )
    if tls and isinstance(error, ssl.SSLError | ConnectionResetError):
        return "did not agree to TLS; check that this is its TLS port, and any --cert"
    return f"cannot be reached: {getattr(error, 'strerror', None) or error}"


class Broker:
    def __init__(self, settings: Settings, say: Callable[[str], None]) -> None:
        self.messages: queue.Queue[Message] = queue.Queue(_MOST_WAITING)
        self.needs_everything = threading.Event()  # what the broker holds may be out of date
        self._settings, self._say = settings, say
        self._answered = threading.Event()
        self._online = False
        self._troubles: list[str] = []  # since it was last online; each is told once
        self._refused = self._muted = self._patient = False
        self._mark = _properties(PacketTypes.PUBLISH, UserProperty=_MARK)
        name = "blockpost" + secrets.token_hex(6)
        # MQTT 5, since only it can tell a client's own message from a request that reads the same.
        client = self._client = Client(CallbackAPIVersion.VERSION2, name, protocol=MQTTv5)
        client.username_pw_set(settings.user, settings.password)
        if settings.tls:
            client.tls_set_context(settings.tls)
        client.will_set(settings.prefix + topics.STATUS, topics.OFFLINE, qos=1, retain=True)
        client.reconnect_delay_set(*_RETRY_S)
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_subscribe, client.on_message = self._on_subscribe, self._on_message
        client.on_connect_fail, client.on_publish = self._on_connect_fail, self._on_publish

    def open(self, wait: bool) -> None:
        """Unless told to wait, the first try must succeed: the address may be mistaken."""
        self._patient = wait
        limits = _properties(PacketTypes.CONNECT, MaximumPacketSize=_MOST_PACKET_BYTES)
        host, port = self._settings.host, self._settings.port
        self._client.connect_async(host, port, _KEEPALIVE_S, clean_start=True, properties=limits)
        try:
            self._client.reconnect()
        except OSError as error:
            trouble = _explain(error, bool(self._settings.tls))
            if isinstance(error, ssl.SSLCertVerificationError):  # waiting will not mend it
                raise Failure(f"the broker at {self._settings} {trouble}") from None
            self._report(trouble)
            if wait:
                self._client.connect_async(
                    host, port, _KEEPALIVE_S, clean_start=True, properties=limits
                )
        if wait or not self._troubles:
            self._client.loop_start()
        if not wait:
            self._answered.wait(_ANSWER_S)
            if not self._online:
                self.close()
                cause = self._troubles[0] if self._troubles else _SILENT
                raise Failure(f"the broker at {self._settings} {cause}")
        self._patient = True

    def close(self) -> None:
        self._patient = False
        if self._online:
            status = self._settings.prefix + topics.STATUS
            last = self._client.publish(status, topics.OFFLINE, 1, True, self._mark)
            with contextlib.suppress(RuntimeError):  # the connection has just gone
                last.wait_for_publish(2)
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: str, retain: bool = True) -> None:
        """State goes at QoS 0, which is never queued: after a break only the present is sent.

        The status is acknowledged, which is the only way to learn that publishing is forbidden.
        """
        if self._online:
            qos = int(topic == topics.STATUS)
            self._client.publish(self._settings.prefix + topic, payload, qos, retain, self._mark)

    def _report(self, trouble: str) -> None:
        if trouble not in self._troubles:
            self._troubles.append(trouble)
            if self._patient:
                self._say(f"the broker at {self._settings} {trouble}; trying again")
        self._answered.set()

    def _on_connect_fail(self, *_: Any) -> None:
        """paho passes no cause, but calls this while it handles the exception."""
        self._report(_explain(sys.exc_info()[1], bool(self._settings.tls)))

    def _on_publish(self, client: Client, _: Any, number: int, code: ReasonCode, more: Any) -> None:
        if code.is_failure and not self._muted:
            self._muted = True
            self._say(f"the broker does not let this user publish ({code}), so JMRI sees nothing")

    def _on_connect(self, client: Client, _: Any, flags: Any, code: ReasonCode, more: Any) -> None:
        if code.is_failure:
            self._refused = True
            advice = _ADVICE.get(str(code), "see its log")
            self._report(f"refused the bridge ({code}); {advice}")
            return
        # JMRI retains all that it sends. With these options, only a stored message is flagged so.
        options = SubscribeOptions(qos=0, noLocal=True, retainAsPublished=False)
        client.subscribe([(self._settings.prefix + t, options) for t in topics.SUBSCRIPTIONS])

    def _on_subscribe(
        self, client: Client, _: Any, number: int, codes: list[ReasonCode], more: Any
    ) -> None:
        if any(code.is_failure for code in codes):
            self._say("the broker does not let this user subscribe, so requests will go unheard")
        self._online, self._muted, self._troubles = True, False, []
        self._say(f"connected to the broker at {self._settings}")
        self.needs_everything.set()
        self._answered.set()

    def _on_disconnect(
        self, client: Client, _: Any, flags: Any, code: ReasonCode, more: Any
    ) -> None:
        was_online, self._online = self._online, False
        refused, self._refused = self._refused, False
        if was_online:
            self._report("was lost")
        elif not refused:
            self._report(_SILENT if str(code) == "Keep alive timeout" else _HUNG_UP)

    def _on_message(self, client: Client, _: Any, message: MQTTMessage) -> None:
        if _MARK in getattr(message.properties, "UserProperty", ()) and not message.retain:
            return  # an echo by way of another broker, or the word of another bridge
        topic = message.topic.removeprefix(self._settings.prefix)
        payload = message.payload.decode(errors="replace")
        try:
            self.messages.put_nowait(Message(topic, payload, message.retain, time.monotonic()))
        except queue.Full:
            self.needs_everything.set()
