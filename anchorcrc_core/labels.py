"""The user's own words for the study, which sentences, charts and exports use."""

import unicodedata
from dataclasses import dataclass, fields

from anchorcrc_core.checks import InputError

MAX_LABEL_LENGTH = 1000


def harmless(text: str) -> str:
    """With a space for each character that XML cannot hold, or that reverses its neighbours."""

    def harmful(character: str) -> bool:
        overrides = unicodedata.bidirectional(character) in ("LRO", "RLO")
        unfit = unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"
        return overrides or unfit

    return "".join(" " if harmful(c) else c for c in text)


def plain_text(text: str) -> str:
    """One tidy line."""
    return " ".join(harmless(text).split())


@dataclass(frozen=True)
class Labels:
    """Names for the study and its parts. An empty one keeps its default."""

    study: str = "Registry case count"
    outcome: str = "cases"
    population: str = "people in the registry"
    signal_stream: str = "Stream 1"
    anchor_stream: str = "chart review"

    def __post_init__(self) -> None:
        for label in fields(self):
            text, name = getattr(self, label.name), label.name.replace("_", " ")
            if not isinstance(text, str):
                raise InputError(f"The name of the {name} must be text.")
            if len(text) > MAX_LABEL_LENGTH:
                raise InputError(
                    f"The name of the {name} has {len(text):,} characters; "
                    f"it cannot have more than {MAX_LABEL_LENGTH:,}."
                )
            object.__setattr__(self, label.name, plain_text(text) or label.default)
