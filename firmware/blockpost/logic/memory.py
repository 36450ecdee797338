"""The facts that must outlive a power cut, as they are to be written to flash."""

from blockpost.compat import once


class Memory:
    STATE = ("facts",)

    @once
    def __init__(self, facts: "dict[str, str]") -> None:
        self.facts = facts
        self.unsaved = 0  # 1 if they have changed, 2 if that cannot wait for trains to stand

    def remember(self, key: str, value: str, urgent: bool = False) -> None:
        """An empty value forgets."""
        if self.facts.get(key, "") != value:
            if value:
                self.facts[key] = value
            else:
                del self.facts[key]
            self.unsaved = max(self.unsaved, 2 if urgent else 1)
