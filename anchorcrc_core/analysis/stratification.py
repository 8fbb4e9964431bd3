"""A study's tiers as they are analysed, and the count of cases that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from anchorcrc_core.analysis.values import Headline, Quantity, TierEstimate
from anchorcrc_core.methods.strata.estimands import CellSum, evaluate, total
from anchorcrc_core.methods.strata.finite_population import Stratum, posterior_total
from anchorcrc_core.methods.strata.thin_tiers import Basis, Pool, ThinTierRule
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH
from anchorcrc_core.model.strata import Tier, merged
from anchorcrc_core.model.study_counts import StudyCounts


@dataclass(frozen=True)
class AnalysedTier:
    """One tier, or several thin ones together."""

    parts: tuple[Tier, ...]
    basis: Basis
    borrowed_share: float | None
    borrowed_ineligible: float | None = None

    @classmethod
    def of(cls, tiers: Sequence[Tier], pool: Pool, ineligible: Pool) -> "AnalysedTier":
        parts = tuple(tiers[place] for place in pool.places)
        shares = pool.stratum.borrowed_share, ineligible.stratum.borrowed_share
        return cls(parts, pool.basis, *shares)

    @cached_property
    def counts(self) -> Tier:
        name = " + ".join(tier.name for tier in self.parts)[:MAX_LABEL_LENGTH]
        return self.parts[0] if len(self.parts) == 1 else merged(self.parts, name)

    @property
    def stratum(self) -> Stratum:
        own = Stratum.of(self.counts)
        ineligible = self.borrowed_ineligible or own.ineligible_share
        return Stratum(*own.counts, self.borrowed_share, ineligible)


@dataclass(frozen=True)
class Stratification:
    tables: tuple[tuple[AnalysedTier, ...], ...]
    is_total: bool

    @classmethod
    def of(cls, data: StudyCounts) -> "Stratification":
        if data.within:  # A tier never takes its share from another period.
            parts = map(cls.of, data.apart().values())
            return cls(tuple(table for part in parts for table in part.tables), is_total=True)
        # The rule is blind to results, so it makes the same pools whatever is counted in them.
        pools = partial(ThinTierRule(data).pools, [tier.reviewed for tier in data.tiers])
        cases = pools([tier.cases for tier in data.tiers])
        ineligible = pools([tier.ineligible for tier in data.tiers])
        tables = tuple(
            tuple(map(partial(AnalysedTier.of, table.tiers), *own))
            for table, *own in zip(data.tables, cases, ineligible, strict=True)
        )
        return cls(tables, bool(data.by))

    def apart(self, data: StudyCounts) -> list["Stratification"]:
        """Each group's or period's own, with any shares that it takes from the others."""
        parts = (self.tables[own.start : own.stop] for own in data.tables_of_parts.values())
        return [Stratification(tables, is_total=bool(data.within)) for tables in parts]

    def by_name(self) -> list[dict[str, AnalysedTier]]:
        """For each table, where each of its tiers is analysed. An empty tier may be nowhere."""
        return [{part.name: pool for pool in table for part in pool.parts} for table in self.tables]

    @property
    def analysed(self) -> list[AnalysedTier]:
        return [tier for table in self.tables for tier in table]

    @property
    def tiers(self) -> list[Tier]:
        return [tier.counts for tier in self.analysed]

    @property
    def strata(self) -> list[Stratum]:
        return [tier.stratum for tier in self.analysed]

    def resting_on(self, basis: Basis) -> list[Tier]:
        return [tier.counts for tier in self.analysed if tier.basis is basis]

    @property
    def unknowable(self) -> list[Tier]:
        """Tiers of which review says nothing. They forbid an estimate."""
        return self.resting_on(Basis.NOTHING)

    @property
    def has_sides(self) -> bool:
        return all(tier.signalled is not None for tier in self.tiers)

    def side(self, signalled: bool) -> list[Stratum]:
        found = [tier.stratum for tier in self.analysed if tier.counts.signalled is signalled]
        return found or [Stratum(0, 0, 0)]

    @cached_property
    def cases(self) -> CellSum:
        return CellSum(self.strata, over_groups=self.is_total)

    def count(self, level: float) -> Headline | None:
        """The estimate with its finite-population interval."""
        if self.unknowable:
            return None
        return Headline(*evaluate(total(self.cases), level), "finite_population")

    def by_tier(self, level: float) -> tuple[TierEstimate, ...]:
        spreads = [posterior_total([stratum]) for stratum in self.strata]
        # Not the design-based variance, which calls a tier certain once its reviews all agree.
        variance = sum(spread.variance for spread in spreads)
        return tuple(
            TierEstimate(
                tier,
                Quantity.around(
                    estimate, spread.limits(level), tier.cases, tier.size - tier.others
                ),
                spread.variance / variance if variance else 0.0,
            )
            for tier, estimate, spread in zip(
                self.tiers, self.cases.estimates.tolist(), spreads, strict=True
            )
        )
