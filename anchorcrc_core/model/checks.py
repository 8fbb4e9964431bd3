"""Validation of single values. Each error names the argument, its value and the rule."""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

Seed = int | np.random.Generator | None

MAX_POPULATION = 500_000_000
MAX_SEED = 2**53 - 1  # The largest whole number that a browser holds exactly.


class InputError(ValueError):
    """Input that cannot be used. The message says why, and is fit to show to a user.

    Examples
    --------
    >>> from anchorcrc_core import CellCounts, InputError
    >>> try:
    ...     CellCounts(14, 17, -2, 166, 66, 763)
    ... except InputError as error:
    ...     print(error)
    n3 (signalled, reviewed, not a case) is -2; it cannot be negative.
    """


def quoted(value: object, limit: int = 200) -> str:
    """A user's text for use inside a message. Pages show what is between these quotes literally."""
    text = "".join(c if c.isprintable() else " " for c in str(value))
    text = text.replace("“", '"').replace("”", '"')
    return f"“{text if len(text) <= limit else text[: limit - 1] + '…'}”"


def listed(names: Iterable[object], most: int = 12) -> str:
    """Users' names for use inside a message, each :func:`quoted`."""
    texts = list(map(quoted, names))
    return ", ".join(texts[:most]) + (
        f" and {len(texts) - most:,} more" if len(texts) > most else ""
    )


def why_unusable(error: OSError) -> str:
    """Why a file could not be opened. Windows reports one that Excel holds as merely forbidden."""
    if isinstance(error, PermissionError):
        return (
            f"{error.strerror}. If it is open in Excel or another program, close it and try again."
        )
    return f"{error.strerror}."


def _finite(value: object, name: str) -> float:
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{name} is empty; it needs a number.")
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} is {quoted(value)}; it must be a number.")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if math.isnan(result):
        raise InputError(f"{name} is missing (not a number); it needs a number.")
    if math.isinf(result):
        raise InputError(f"{name} is too large; it must be a finite number.")
    return result


def whole_number(value: object, name: str, minimum: int = 0, maximum: int = MAX_POPULATION) -> int:
    """``value`` as an int. NumPy integers and 14.0 pass; 14.5, True and "14" do not."""
    result = _finite(value, name)
    if not result.is_integer():
        raise InputError(f"{name} is {result}; it must be a whole number.")
    if result < minimum:
        rule = "it cannot be negative" if minimum == 0 else f"it must be at least {minimum:,}"
        raise InputError(f"{name} is {result:,.0f}; {rule}.")
    if result > maximum:
        raise InputError(f"{name} is {result:,.0f}; it cannot be more than {maximum:,}.")
    return int(result)


def fraction(value: object, name: str, *, zero: bool = True, one: bool = True) -> float:
    """``value`` as a float from 0 to 1. ``zero`` and ``one`` say whether the ends are allowed."""
    result = _finite(value, name)
    if not 0 <= result <= 1:
        raise InputError(f"{name} is {result:g}; it must be between 0 and 1 (0.8 means 80%).")
    if (result == 0 and not zero) or (result == 1 and not one):
        raise InputError(
            f"{name} is {result:g}; it must be {'below 1' if result else 'above 0'} (0.8 means 80%)."
        )
    return result


def positive(value: object, name: str) -> float:
    result = _finite(value, name)
    if result <= 0:
        raise InputError(f"{name} is {result:g}; it must be above 0.")
    return result


def confidence(value: object) -> float:
    return fraction(value, "The confidence level", zero=False, one=False)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {quoted(value)}; it must be one of: {', '.join(choices)}.")
    return value


def instance(value: object, name: str, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} is a {type(value).__name__}; it must be a {kind.__name__}.")


def seed(value: object) -> int:
    return whole_number(value, "The seed", maximum=MAX_SEED)


def generator(rng: Seed) -> np.random.Generator:
    if rng is None or isinstance(rng, np.random.Generator):
        return np.random.default_rng(rng)
    return np.random.default_rng(seed(rng))


def typed_count(text: str, name: str, maximum: int = MAX_POPULATION) -> int:
    """A count as people type it: 1029, 1,029, 1 029 or 1029.0."""
    text = text.strip()
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3})+", text):
        # One thousand in Berlin, one in Boston.
        raise InputError(f"{name} is {quoted(text)}; write a whole number without a dot.")
    if re.fullmatch(r"[1-9][0-9]{0,2}([,\s'][0-9]{3})+", text):
        text = re.sub(r"\D", "", text)
    is_numeric = re.fullmatch(r"[+-]?[0-9]+(\.[0-9]*)?", text)
    return whole_number(float(text) if is_numeric else text, name, maximum=maximum)


def typed(content: Mapping[str, Any], key: str, *kinds: type) -> Any:
    """A value of a file that anchorcrc wrote, and that someone may have edited."""
    if not isinstance(value := content.get(key), kinds):
        raise InputError(f"Its {quoted(key)} is missing, or not of the right kind.")
    return value


def plural(count: int, noun: str, many: str = "") -> str:
    """A count with its noun: "1 tier", "2,000 tiers". ``many`` is for where an s will not do."""
    return f"{count:,} {noun if count == 1 else many or noun + 's'}"
