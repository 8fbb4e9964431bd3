"""Prevalences standardised for age, by the direct method. Their intervals are this project's addition."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from anchorcrc_core.analysis.domains import Domain
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.methods.strata import age_bands, estimands
from anchorcrc_core.methods.strata.estimands import Term
from anchorcrc_core.model.ages import Span, band_names, spans_of, with_gaps
from anchorcrc_core.model.checks import InputError
from anchorcrc_core.model.standards import Choice, Standard
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import NO_BAND, Cell

_ADULT = 25


@dataclass(frozen=True)
class Standardised(Quantity):
    """``bands`` holds the first age of each, as joined. ``left_out`` people are in none of them."""

    standard: str
    bands: tuple[int, ...]
    beyond: int | None  # The first age above the last band, if that is not open.
    left_out: int
    share: Term = field(compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k != "share"} | {"bands": list(self.bands)}


def ages_of_groups(data: StudyCounts) -> dict[str, Span]:
    """Empty unless most of the groups are age bands, and no column gives the ages."""
    if not (data.subgroups and data.subgroups.age):
        with suppress(InputError):
            spans = spans_of(labels := list(dict.fromkeys(data.group_labels)))
            return spans if len(set(spans.values())) > max(len(labels) / 2, 1) else {}
    return {}


def bands_of(data: StudyCounts) -> tuple[int, ...]:
    """The first age of each band that the counts can tell apart. Empty if they know no age."""
    if data.subgroups and data.subgroups.age:
        return data.subgroups.bands
    return with_gaps(ages_of_groups(data).values())


def with_bands(data: StudyCounts, cells: Sequence[Cell], bands: Sequence[int]) -> Sequence[Cell]:
    """Without an age column, a cell is in the band that its group is."""
    if data.subgroups and data.subgroups.age:
        return cells
    spans, band = spans_of(data.group_labels), dict[int, int]()
    for label, own in zip(data.group_labels, data.tiers_of_tables, strict=True):
        band |= dict.fromkeys(own, bands.index(spans[label].first) if label in spans else NO_BAND)
    return [cell._replace(band=band[cell.tier]) for cell in cells]


def cells_by_age(data: StudyCounts, bands: Sequence[int]) -> Sequence[Cell]:
    if data.subgroups and (by_age := data.subgroups.by_age):
        return by_age.cells
    tiers = ((i, tier) for i, tier in enumerate(data.tiers) if tier.size)
    return with_bands(data, [Cell(i, 0, NO_BAND, *t.counts) for i, t in tiers], bands)


def why_unfit(standard: Standard, bands: Sequence[int]) -> str | None:
    """None if counts in these bands can be standardised to it."""
    if not bands:
        return "To standardise, name the records' age column, or give groups that are age bands."
    if bands[0] < standard.ages[0]:
        return (
            f"The weights start at age {standard.ages[0]}, and the age bands at {bands[0]}. Give a "
            "weight for the younger ages, or start the bands later."
        )
    return None


@dataclass(frozen=True)
class Standardiser:
    standard: Standard
    bands: tuple[int, ...]
    people: tuple[float, ...]  # Roughly the eligible in each band, over the whole study.
    level: float

    @classmethod
    def of(cls, data: StudyCounts, choice: Choice, level: float) -> "Standardiser":
        standard, bands = Standard.of(choice), bands_of(data)
        if not bands:
            spans_of(data.group_labels)  # It names groups that would be bands, but overlap.
        if reason := why_unfit(standard, bands):
            raise InputError(reason)
        people = [0.0] * len(bands)
        for cell in cells_by_age(data, bands):
            if cell.band != NO_BAND:
                people[cell.band] += sum(cell.counts) * (
                    1 - cell.ineligible / (cell.reviewed + 0.5)
                )
        return cls(standard, bands, tuple(people), level)

    @property
    def beyond(self) -> int | None:
        """In a registry of children, the standard ends where their ages do."""
        is_of_children = not self.people[-1] and self.bands[-1] <= min(
            _ADULT, self.standard.ages[-1]
        )
        return self.bands[-1] if is_of_children else None

    @property
    def _may_start(self) -> list[bool]:
        """The standard's last group is open, and cannot be divided."""
        return [
            age <= self.standard.ages[-1] and n > 0
            for age, n in zip(self.bands, self.people, strict=True)
        ]

    @property
    def nearly_empty(self) -> dict[str, float]:
        """The bands whose share of the standard is ten times their share of the people, with that share."""
        bands = self.bands[:-1] if self.beyond else self.bands
        weights = age_bands.band_weights(self.standard, bands, self.beyond).tolist()
        found = zip(band_names(bands, self.beyond), weights, self.people, strict=False)
        return {
            name: weight
            for name, weight, people in found
            if weight > 10 * people / sum(self.people)
        }

    def _figure(self, domain: Domain, starts: Sequence[int]) -> Standardised:
        ages = tuple(self.bands[place] for place in starts)
        bands = [domain.in_bands(*edges).cases for edges in pairwise([*starts, len(self.bands)])]
        weights = age_bands.band_weights(self.standard, ages, self.beyond)
        share = estimands.standardised(weights.tolist(), bands)
        low, high = np.multiply(share.distribution.limits(self.level), share.weight)
        least, most = weights @ [band.possible_prevalences for band in bands]
        return Standardised(
            **vars(Quantity.around(share.estimate, (low, high), least, most)),
            standard=self.standard.key,
            bands=ages,
            beyond=self.beyond,
            left_out=int(domain.in_bands(NO_BAND, 0).counts.size),
            share=share,
        )

    def alone(self, domain: Domain) -> Standardised | None:
        """None if its reviews fill one band at most, which would be the crude figure."""
        starts = age_bands.joined(domain.reviews_by_band(len(self.bands))[None], self._may_start)
        return self._figure(domain, starts) if len(starts) > 1 else None

    def together(self, domains: Mapping[str, Domain]) -> dict[str, Standardised]:
        """In one set of bands, so that they can be compared. Those with too few reviews are absent."""
        named = list(domains.items())
        reviews = np.array([domain.reviews_by_band(len(self.bands)) for _, domain in named])
        admitted, starts = age_bands.shared(reviews.reshape(-1, len(self.bands)), self._may_start)
        return {named[i][0]: self._figure(named[i][1], starts) for i in admitted}
