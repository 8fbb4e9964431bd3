"""How often a review is right: stated outright, or as the counts of a validation study."""

from dataclasses import dataclass

from anchorcrc_core.model import checks
from anchorcrc_core.model.checks import InputError, quoted

Rate = float | tuple[int, int]


def checked_rate(value: object, name: str) -> Rate:
    """A share from 0 to 1, or a validation study's (right, total)."""
    if not isinstance(value, tuple | list):
        return checks.fraction(value, name)
    if len(value) != 2:
        raise InputError(f"{name} must be a number, or two counts: right, and total.")
    total = checks.whole_number(value[1], f"{name}: the number of charts checked", 1)
    return checks.whole_number(value[0], f"{name}: the number judged right", 0, total), total


def typed_rate(text: str, name: str) -> Rate:
    """A rate as people type it: 0.9 or 89/95."""
    if "/" in text:
        return checked_rate([checks.typed_count(part, name) for part in text.split("/")], name)
    try:
        share = float(text)
    except ValueError:
        raise InputError(
            f"{name} is {quoted(text)}; write a share such as 0.9, or counts such as 89/95."
        ) from None
    return checked_rate(share, name)


def share_of(rate: Rate) -> float:
    return rate[0] / rate[1] if isinstance(rate, tuple) else rate


@dataclass(frozen=True)
class Accuracy:
    """The review's sensitivity and specificity, the same in every tier and group."""

    sensitivity: Rate = 1.0
    specificity: Rate = 1.0

    def __post_init__(self) -> None:
        for name in ("sensitivity", "specificity"):
            rate = checked_rate(getattr(self, name), f"The review's {name}")
            object.__setattr__(self, name, rate)
        se, sp = self.shares
        if se + sp <= 1 + 1e-9:
            raise InputError(
                f"A review with a sensitivity of {100 * se:g}% and a specificity of {100 * sp:g}% "
                "is no better than tossing a coin, so its results cannot be corrected. "
                "The two must add up to more than 100%."
            )

    @classmethod
    def stated(cls, sensitivity: Rate | None, specificity: Rate | None) -> "Accuracy | None":
        """None if neither is given. The one that is left out is taken as 100%."""
        if sensitivity is None and specificity is None:
            return None
        return cls(*(1.0 if rate is None else rate for rate in (sensitivity, specificity)))

    @property
    def shares(self) -> tuple[float, float]:
        return share_of(self.sensitivity), share_of(self.specificity)

    @property
    def is_faultless(self) -> bool:
        return self.sensitivity == self.specificity == 1
