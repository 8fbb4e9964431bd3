"""What a plan was made to meet."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from anchorcrc_core.model import checks
from anchorcrc_core.model.labels import plain_text

RELATIVE, ABSOLUTE, POINTS = "percent_of_estimate", "cases", "percentage_points"
TARGET_UNITS = {RELATIVE: "% of the estimate", ABSOLUTE: "cases", POINTS: "percentage points"}
MAX_PLANNED_LEVELS = 12
CURRENCIES = "$€£"


class PlannedLevel(NamedTuple):
    """``extra`` are its reviews beyond its share of the sample, if it is sampled at its own rate."""

    name: str
    share: float
    extra: int = 0


@dataclass(frozen=True)
class PlannedSubgroups:
    """The levels of one column. Each is taken to be like the whole registry, but for its size."""

    column: str
    levels: tuple[PlannedLevel, ...]
    at_own_rates: bool = False

    def __post_init__(self) -> None:
        checks.whole_number(len(self.levels), "The number of subgroups", 2, MAX_PLANNED_LEVELS)
        levels = tuple(map(_checked_level, self.levels))
        if len({level.name.casefold() for level in levels}) < len(levels):
            raise checks.InputError("Two subgroups have the same name.")
        if not math.isclose(total := sum(level.share for level in levels), 1, abs_tol=0.0101):
            raise checks.InputError(
                f"The subgroups' shares add up to {100 * total:.4g}%, not to 100%."
            )
        checks.instance(self.column, "The subgroups' column", str)
        object.__setattr__(self, "column", plain_text(self.column).strip())
        object.__setattr__(self, "levels", levels)

    @property
    def extra(self) -> int:
        return sum(level.extra for level in self.levels)


def _checked_level(level: PlannedLevel) -> PlannedLevel:
    checks.instance(level.name, "A subgroup's name", str)
    of = f"of {checks.quoted(name := plain_text(level.name).strip())}"
    share = checks.fraction(level.share, f"The share {of}", zero=False, one=False)
    return PlannedLevel(name, share, checks.whole_number(level.extra, f"The further reviews {of}"))


@dataclass(frozen=True)
class OtherRegistry:
    """A group, site or year to compare with. It is sampled apart, at the same rate."""

    population: int
    prevalence: float
    power: float = 0.8  # That is wanted.

    def __post_init__(self) -> None:
        checks.whole_number(self.population, "The other's size", 2)
        checks.fraction(self.prevalence, "The other's prevalence", zero=False, one=False)
        if not checks.fraction(self.power, "The power", one=False) >= 0.5:
            raise checks.InputError("The power that is wanted must be at least 50%.")


@dataclass(frozen=True)
class Brief:
    """``signals`` is their number if it was known and not guessed, and ``lost`` a share of the charts.

    ``example_guesses`` names, in words, those that the user has left as they found them.
    """

    target: float | None = None
    target_unit: str = RELATIVE
    budget: float | None = None
    signals: int | None = None
    lost: float = 0.0
    subgroups: PlannedSubgroups | None = None
    other: OtherRegistry | None = None
    currency: str = ""  # Its sign, if the cost was typed with one.
    example_guesses: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        checks.one_of(self.target_unit, "The target's unit", TARGET_UNITS)
        checks.one_of(self.currency, "The currency", ("", *CURRENCIES))
        for name in ("target", "budget"):
            if (amount := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.positive(amount, f"The {name}"))
        if self.signals is not None:
            signals = checks.whole_number(self.signals, "The number of signals")
            object.__setattr__(self, "signals", signals)
        checks.fraction(self.lost, "The share of charts lost", one=False)
        if self.subgroups and self.other:
            raise checks.InputError("A plan is for subgroups or for a difference, not for both.")

    def target_in_cases(self, people: float, cases: float) -> float | None:
        """For the registry or the subgroup that has so many."""
        unit = {RELATIVE: cases / 100, ABSOLUTE: 1, POINTS: people / 100}[self.target_unit]
        return self.target and self.target * unit

    def to_draw(self, reviews: int) -> int:
        return math.ceil(round(reviews / (1 - self.lost), 6))
