"""Pages ask for percentages, and the core takes fractions."""

from decimal import Decimal

from anchorcrc_core import InputError


def to_percent(share: float) -> float:
    return float(Decimal(str(share)) * 100)


def from_percent(
    percent: float | None, name: str, *, zero: bool = False, full: bool = False
) -> float:
    """``zero`` and ``full`` say whether 0% and 100% are allowed."""
    if percent is None:
        raise InputError(f"{name} is empty; it needs a percentage.")
    if not (0 < percent < 100 or (percent == 0 and zero) or (percent == 100 and full)):
        low, high = "at least" if zero else "above", "at most" if full else "below"
        raise InputError(f"{name} is {percent:g}%; it must be {low} 0% and {high} 100%.")
    return float(Decimal(str(percent)) / 100)
