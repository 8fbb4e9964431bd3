"""Tiers, and the table of them that describes one registry.

The paper's six cells are the table with the two tiers "signalled" and "not signalled".
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from anchorcrc_core.model.checks import MAX_POPULATION, InputError, quoted, whole_number
from anchorcrc_core.model.counts import (
    INELIGIBLE,
    LOST,
    NOT_SIGNALLED,
    SIGNALLED,
    CellCounts,
)
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH, harmless
from anchorcrc_core.model.subgroups import Counts

MAX_TIERS = 30
KNOWN = "known before the draw"  # How the names of such tiers begin.
_SIDE = re.compile(r"(not[ _-]?|un|non[ _-]?)?signall?ed")
TIER_COUNTS = {
    "cases": "reviewed, a case",
    "non_cases": "reviewed, not a case",
    "ineligible": "reviewed, ineligible",
    "not_found": "sampled, chart not found",
    "not_sampled": "not sampled",
}
_ALL_COUNTS = (*TIER_COUNTS, "pending")


def side_named(name: str) -> bool | None:
    """True for "signalled" and False for "not signalled", however they are spelt."""
    found = _SIDE.fullmatch(" ".join(name.casefold().split()))
    return not found[1] if found else None


def distinct_labels(names: Iterable[object], kind: str) -> tuple[str, ...]:
    """Labels are cleaned here, where they enter, so that no page or export has to."""
    given: list[str] = []
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"Each {kind}'s label must be text; one is {quoted(name)}.")
        if name in given:
            raise InputError(f"The {kind} {quoted(name)} is there twice.")
        given.append(name)
    cleaned: list[str] = []
    for name in given:
        text = harmless(name)
        while text != name and text in (*given, *cleaned):  # Cleaning must not join two of them.
            text += "′"
        cleaned.append(text)
    return tuple(cleaned)


@dataclass(frozen=True)
class Tier:
    """A set of records within which the reviewed ones are a random sample.

    Parameters
    ----------
    name : str
        What the tier is called in tables and charts.
    cases, non_cases : int
        Its reviewed records, by their result.
    not_sampled : int
        Its records outside the sample.
    not_found : int, optional
        Its sampled records whose chart was not found. They are not among ``not_sampled``.
    signalled : bool, optional
        Whether all of the tier is signalled, or none of it. The PPV and the missed cases need
        this of every tier.
    pending : int, optional
        Its sampled records whose chart has yet to be read. They count as if not sampled.
    ineligible : int, optional
        Its reviewed records that do not belong in the registry. They are not among ``non_cases``.

    Examples
    --------
    >>> from anchorcrc_core import Tier
    >>> Tier("Both streams", cases=9, non_cases=1, not_sampled=146, signalled=True).size
    156
    """

    name: str
    cases: int
    non_cases: int
    not_sampled: int
    not_found: int = 0
    signalled: bool | None = None
    pending: int = 0
    ineligible: int = 0

    def __post_init__(self) -> None:
        name = distinct_labels([self.name], "tier")[0].strip()
        whole_number(len(name), "The length of a tier's name", 1, MAX_LABEL_LENGTH)
        object.__setattr__(self, "name", name)
        for field in _ALL_COUNTS:
            count = whole_number(getattr(self, field), f"{field} of tier {quoted(name)}")
            object.__setattr__(self, field, count)
        if self.signalled is not None:
            if self.signalled not in (True, False):
                raise InputError(f"signalled of tier {quoted(name)} must be True, False or None.")
            object.__setattr__(self, "signalled", bool(self.signalled))

    @property
    def others(self) -> int:
        """The reviewed who add nothing to a count of cases."""
        return self.non_cases + self.ineligible

    @property
    def reviewed(self) -> int:
        return self.cases + self.others

    @property
    def unreviewed(self) -> int:
        return self.not_sampled + self.not_found + self.pending

    @property
    def is_known(self) -> bool:
        """Whether its people's status was established beforehand, so that none of them was drawn."""
        return self.name.startswith(KNOWN) and not self.unreviewed

    @property
    def drawn(self) -> int:
        return 0 if self.is_known else self.size - self.not_sampled

    @property
    def size(self) -> int:
        return self.reviewed + self.unreviewed

    @property
    def counts(self) -> Counts:
        return self.cases, self.non_cases, self.unreviewed, self.ineligible


def merged(tiers: Sequence[Tier], name: str) -> Tier:
    sides = {tier.signalled for tier in tiers}
    counts = {field: sum(getattr(tier, field) for tier in tiers) for field in _ALL_COUNTS}
    return Tier(name, signalled=sides.pop() if len(sides) == 1 else None, **counts)


class Totals:
    """The margins of any collection of tiers."""

    tiers: tuple[Tier, ...]

    @property
    def population(self) -> int:
        return sum(tier.size for tier in self.tiers)

    @property
    def reviewed(self) -> int:
        return sum(tier.reviewed for tier in self.tiers) - self.known

    @property
    def known(self) -> int:
        return sum(tier.size for tier in self.tiers if tier.is_known)

    @property
    def confirmed(self) -> int:
        return sum(tier.cases for tier in self.tiers)

    @property
    def ineligible(self) -> int:
        return sum(tier.ineligible for tier in self.tiers)

    @property
    def not_found(self) -> int:
        return sum(tier.not_found for tier in self.tiers)

    @property
    def pending(self) -> int:
        return sum(tier.pending for tier in self.tiers)

    @property
    def drawn(self) -> int:
        return sum(tier.drawn for tier in self.tiers)

    @property
    def not_sampled(self) -> int:
        return sum(tier.not_sampled for tier in self.tiers)

    @property
    def found_rate(self) -> float:
        """The share of the charts sought that were found. Further ones are expected to match it."""
        return self.reviewed / (self.reviewed + self.not_found) if self.reviewed else 1

    @property
    def is_census(self) -> bool:
        return self.reviewed + self.known == self.population

    @property
    def possible_range(self) -> tuple[int, int]:
        return self.confirmed, self.confirmed + sum(tier.unreviewed for tier in self.tiers)

    @property
    def sides(self) -> tuple[Tier, Tier] | None:
        """The signalled and the other records, pooled. None if a tier is not on one side."""
        if any(tier.signalled is None for tier in self.tiers if tier.size):
            return None
        yes, no = ([t for t in self.tiers if t.signalled is side] for side in (True, False))
        return merged(yes, SIGNALLED), merged(no, NOT_SIGNALLED)

    @property
    def lists_only_signals(self) -> bool:
        return (sides := self.sides) is not None and not sides[1].size

    @property
    def cells(self) -> CellCounts | None:
        """The six cells. Unless this is the paper's table, they only describe it.

        The ineligible are in n3 and n4.
        """
        if (sides := self.sides) is None:
            return None
        yes, no = sides
        return CellCounts(yes.cases, no.cases, yes.others, no.others, yes.unreviewed, no.unreviewed)

    def _check_size(self) -> None:
        if self.population > MAX_POPULATION:
            raise InputError(
                f"The counts add up to a registry of {self.population:,}; "
                f"it cannot be more than {MAX_POPULATION:,}."
            )


@dataclass(frozen=True)
class TierTable(Totals):
    """One registry, at one site and time."""

    tiers: tuple[Tier, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "tiers", tuple(self.tiers))
        whole_number(len(self.tiers), "The number of tiers", 1, MAX_TIERS)
        distinct_labels((tier.name for tier in self.tiers), "tier")
        self._check_size()

    @classmethod
    def from_cells(
        cls,
        cells: CellCounts,
        not_found: Sequence[int] = (0, 0),
        ineligible: Sequence[int] = (0, 0),
    ) -> "TierTable":
        """``not_found`` are parts of n5 and of n6, and ``ineligible`` of n3 and of n4."""
        lost, out = LOST.checked(not_found, cells), INELIGIBLE.checked(ineligible, cells)
        yes = Tier(SIGNALLED, cells.n1, cells.n3 - out[0], cells.n5 - lost[0], lost[0], True)
        no = Tier(NOT_SIGNALLED, cells.n2, cells.n4 - out[1], cells.n6 - lost[1], lost[1], False)
        return cls((replace(yes, ineligible=out[0]), replace(no, ineligible=out[1])))

    @classmethod
    def of(cls, counts: "TableLike") -> "TierTable":
        if isinstance(counts, TierTable):
            return counts
        if isinstance(counts, CellCounts):
            return cls.from_cells(counts)
        if isinstance(counts, Sequence) and counts and all(isinstance(t, Tier) for t in counts):
            return cls(tuple(counts))
        raise InputError(
            f"counts is a {type(counts).__name__}; it must be a CellCounts, or a list of Tier."
        )

    @property
    def paper_cells(self) -> CellCounts | None:
        """The six cells, if this is the paper's table. Declared tiers never are, even if two."""
        if len(self.tiers) != 2:
            return None
        found = {(side_named(tier.name), tier.signalled) for tier in self.tiers}
        return self.cells if found == {(True, True), (False, False)} else None

    @property
    def is_six_counts(self) -> bool:
        """Whether the paper's cells say all that it holds."""
        return bool(self.paper_cells) and not (self.not_found or self.pending or self.ineligible)


TableLike = CellCounts | TierTable | Sequence[Tier]
