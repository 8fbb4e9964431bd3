"""Standard populations by age: five published ones, or the user's own weights."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from anchorcrc_core.model import checks
from anchorcrc_core.model.ages import checked_bands
from anchorcrc_core.model.checks import InputError, quoted

OWN = "own"

Choice = str | tuple[tuple[int, float], ...]  # A standard's key, or each first age with its weight.


class Standard(NamedTuple):
    key: str
    name: str
    words: str
    ages: Sequence[int]  # The first of each group. The last group is open.
    weights: Sequence[float]

    @classmethod
    def of(cls, choice: Choice) -> "Standard":
        if isinstance(choice, str):
            return STANDARDS[choice]
        return cls(OWN, "Own weights", "the study's own weights", *zip(*choice, strict=True))


STANDARDS = {
    key: Standard(key, **entry)
    for key, entry in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).items()
}


def checked_standard(choice: Any) -> Choice:
    if isinstance(choice, str):
        return checks.one_of(choice, "The standard", STANDARDS)
    pairs = list(choice.items()) if isinstance(choice, Mapping) else choice
    is_list = isinstance(pairs, list | tuple) and len(pairs) > 1
    if not (is_list and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs)):
        raise InputError("Your own standard needs two age bands or more, each with its weight.")
    weights = (
        checks.positive(weight, f"The weight from age {quoted(age)}") for age, weight in pairs
    )
    return tuple(zip(checked_bands([age for age, _ in pairs]), weights, strict=True))


def typed_standard(text: str) -> Choice:
    """A standard's key, or weights as in 20:40, 40:35, 60:25."""
    if ":" not in text and text.strip()[:1].isalpha():
        return checked_standard(text.strip().lower())
    try:
        pairs = [piece.split(":") for piece in text.replace(";", ",").split(",")]
        return checked_standard([(int(age), float(weight)) for age, weight in pairs])
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"The weights {quoted(text)} should give each band's first age and its weight, as in "
            "20:40, 40:35, 60:25."
        ) from None
