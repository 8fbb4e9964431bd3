"""A study's tiers as they are analysed, and the count of cases that they give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorcrc_core.analysis.values import Headline, Quantity, TierEstimate, known
from anchorcrc_core.labels import MAX_LABEL_LENGTH
from anchorcrc_core.methods import stratified
from anchorcrc_core.methods.distribution import Distribution
from anchorcrc_core.methods.finite_population import Stratum, cases_in
from anchorcrc_core.methods.merging import merge_thin
from anchorcrc_core.strata import StudyCounts, Tier, TierTable, merged


def tier_sets(table: TierTable) -> list[list[Tier]]:
    """The tiers that are analysed as one. The paper has its own rules for its two."""
    return [[tier] for tier in table.tiers] if table.paper_cells else merge_thin(table.tiers)


def _joined(tiers: Sequence[Tier]) -> Tier:
    name = " + ".join(tier.name for tier in tiers)[:MAX_LABEL_LENGTH]
    return tiers[0] if len(tiers) == 1 else merged(tiers, name)


@dataclass(frozen=True)
class Stratification:
    tables: tuple[tuple[Tier, ...], ...]  # With thin tiers merged.
    is_total: bool
    unknowable: tuple[Tier, ...]  # Tiers of which review says nothing. They forbid an estimate.

    @classmethod
    def of(cls, data: StudyCounts) -> "Stratification":
        tables = tuple(tuple(map(_joined, tier_sets(table))) for table in data.tables)
        unknowable = tuple(
            tier
            for table, tiers in zip(data.tables, tables, strict=True)
            for tier in tiers
            # The paper's signals fall back on a PPV of one half.
            if tier.size
            and not tier.reviewed
            and not (tier.signalled and table.reviewed and table.paper_cells)
        )
        return cls(tables, bool(data.by), unknowable)

    @property
    def tiers(self) -> list[Tier]:
        return [tier for table in self.tables for tier in table]

    @property
    def strata(self) -> list[Stratum]:
        return list(map(Stratum.of, self.tiers))

    @property
    def has_sides(self) -> bool:
        return all(tier.signalled is not None for tier in self.tiers)

    def side(self, signalled: bool) -> list[Stratum]:
        found = [Stratum.of(tier) for tier in self.tiers if tier.signalled is signalled]
        return found or [Stratum(0, 0, 0)]

    @property
    def standard_error(self) -> float | None:
        return known(np.sqrt(stratified.variances(self.strata).sum()))

    def count(self, level: float) -> tuple[Headline, Distribution] | tuple[None, None]:
        """The estimate with its finite-population interval, and the distribution behind that."""
        if self.unknowable:
            return None, None
        strata = self.strata
        rule = stratified.total_distribution if self.is_total else stratified.table_distribution
        distribution = rule(strata)
        limits = stratified.whole_limits(distribution, strata, level)
        estimate = float(stratified.estimates(strata).sum())
        return Headline(estimate, *limits, "finite_population"), distribution

    def by_tier(self, level: float) -> tuple[TierEstimate, ...]:
        spreads = [cases_in([stratum]) for stratum in self.strata]
        # Not the design-based variance, which calls a tier certain once its reviews all agree.
        total = sum(spread.variance for spread in spreads)
        return tuple(
            TierEstimate(
                tier,
                Quantity.around(
                    estimate, spread.limits(level), tier.cases, tier.size - tier.non_cases
                ),
                spread.variance / total if total else 0.0,
            )
            for tier, estimate, spread in zip(
                self.tiers, stratified.estimates(self.strata).tolist(), spreads, strict=True
            )
        )
