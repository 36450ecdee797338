"""The bridge's copy of the railroad's state, which it keeps the broker in step with."""

from collections import deque
from collections.abc import Callable

from blockpost_host.bridge import topics
from blockpost_host.bridge.topics import State

_MOST_EXITS = 64  # remembered for an entrance; their names come from anyone on the network


class Mirror:
    def __init__(self, publish: Callable[[str, str], None], aspects: dict[str, str]) -> None:
        self.states: dict[tuple[str, str], State] = {}  # by kind and name
        self.published: dict[str, str] = {}
        self._send, self._aspects = publish, aspects
        self._exits: dict[str, deque[str]] = {}

    def _publish(self, topic: str, payload: str) -> None:
        if payload == "UNKNOWN" and topics.subject(topic)[0] == "block":
            self._send(topic, "ACTIVE")  # a JMRI that ignores UNKNOWN must not go on showing clear
        self._send(topic, payload)

    def set(self, topic: str, payload: str) -> None:
        if self.published.get(topic) != payload:
            self.published[topic] = payload
            self._publish(topic, payload)

    def update(self, kind: str, name: str, state: State) -> None:
        self.states[kind, name] = state
        for topic, payload in topics.messages(kind, name, state, self._aspects).items():
            self.set(topic, payload)
        if kind == "signal":
            if state.get("route", "none") != "none":
                self._remember(name, state["route"])
            for exit_name in self._exits.get(name, ()):
                topic = f"{topics.ROUTE_SENSOR}{name}/{exit_name}"
                self.set(topic, topics.route_sensor(exit_name, state))

    def _remember(self, entrance: str, exit_name: str) -> None:
        exits = self._exits.setdefault(entrance, deque())
        if exit_name not in exits:
            exits.append(exit_name)
        if len(exits) > _MOST_EXITS:
            self.published.pop(f"{topics.ROUTE_SENSOR}{entrance}/{exits.popleft()}", None)

    def replace(self, kind: str, states: dict[str, State]) -> None:
        """All of a kind. Any that the layout no longer has are left unknown."""
        for key in [key for key in self.states if key[0] == kind and key[1] not in states]:
            self.update(*key, {})
        for name, state in states.items():
            self.update(kind, name, state)

    def lose_all(self) -> None:
        for kind, name in self.states:
            self.update(kind, name, {})

    def truth(self, topic: str) -> str | None:
        """What a topic should hold, if it is one of ours."""
        kind, name, exit_name = topics.subject(topic)
        if exit_name and (kind, name) in self.states:
            return topics.route_sensor(exit_name, self.states[kind, name])
        return self.published.get(topic)

    def restate(self, topic: str) -> None:
        """Someone else has written to one of our topics."""
        _, name, exit_name = topics.subject(topic)
        if (payload := self.truth(topic)) is not None:
            if exit_name:
                self._remember(name, exit_name)
            self.published[topic] = payload
            self._publish(topic, payload)

    def restate_all(self) -> None:
        for topic, payload in self.published.items():
            self._publish(topic, payload)
