"""Numbers as people type them. Pages ask for percentages, and the core takes fractions."""

import re
from decimal import Decimal

from anchorcrc_core import InputError
from anchorcrc_core.model.checks import positive, quoted
from anchorcrc_core.planning.brief import CURRENCIES

_DECIMAL = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)")
_IN_THOUSANDS = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[,.\s'])[0-9]{3}((?P=mark)[0-9]{3})*)"
    r"((?!(?P=mark))[.,](?P<decimals>[0-9]+))?"
)
_POINT_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def to_percent(share: float) -> float:
    return float(Decimal(str(share)) * 100)


def as_typed(number: float | None) -> str:
    """A number as a field shows it, and as it is read back exactly."""
    text = "" if number is None else f"{Decimal(str(number)).normalize():f}"
    return f"{text}0" if _POINT_OR_THOUSANDS.fullmatch(text) else text


def percent_as_typed(share: float) -> str:
    return f"{(Decimal(str(share)) * 100).normalize():f}"


def large_percent_as_typed(share: float | None) -> str:
    """With its sign, where `from_large_percent` needs one."""
    return "" if share is None else percent_as_typed(share) + ("%" if 0 < share <= 0.01 else "")


def _decimal(text: str, name: str) -> float:
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"{name} is {quoted(text)}; it must be a number.")
    return float(text.replace(",", "."))


def typed_amount(text: str, name: str) -> float | None:
    """A number above 0, such as 45.50, 45,50 or $12,500. None if the field is empty."""
    if not text.strip():
        return None
    text = text.strip().strip(f"± {CURRENCIES}") or text
    if _POINT_OR_THOUSANDS.fullmatch(text):
        raise InputError(
            f"{name} is {quoted(text)}, which can be read two ways. Type {text.replace('.', '')} "
            f"if the point marks thousands, or else {as_typed(float(text))}."
        )
    if parts := _IN_THOUSANDS.fullmatch(text):
        text = f"{parts['whole'].replace(parts['mark'], '')}.{parts['decimals'] or 0}"
    return positive(_decimal(text, name), name)


def from_percent(
    percent: float | str, name: str, *, zero: bool = False, full: bool = False
) -> float:
    """A slider's value or a field's text. ``zero`` and ``full`` say whether 0% and 100% are allowed."""
    if isinstance(percent, str):
        if not (text := percent.strip().removesuffix("%").strip()):
            raise InputError(f"{name} is empty; it needs a percentage.")
        percent = _decimal(text, name)
    if not (0 < percent < 100 or (percent == 0 and zero) or (percent == 100 and full)):
        low, high = "at least" if zero else "above", "at most" if full else "below"
        raise InputError(f"{name} is {percent:g}%; it must be {low} 0% and {high} 100%.")
    return float(Decimal(str(percent)) / 100)


def from_large_percent(text: str, name: str, *, ends: bool = False) -> float:
    """For what is seldom 1% or less, so that such a number was probably meant as a fraction."""
    share = from_percent(text, name, zero=ends, full=ends)
    if 0 < share <= 0.01 and "%" not in text:
        typed = to_percent(share)
        raise InputError(
            f"{name} is {typed:g}, in a field for percentages. Type {to_percent(typed):g} if you "
            f"mean {to_percent(typed):g}%, or else {typed:g}% with its sign."
        )
    return share


def typed_level(text: str) -> float:
    return from_large_percent(text, "The confidence level")
