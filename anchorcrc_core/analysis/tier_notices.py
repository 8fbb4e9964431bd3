"""The warnings about tiers."""

from collections.abc import Iterator, Sequence

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.stratification import Stratification, tier_sets
from anchorcrc_core.checks import listed
from anchorcrc_core.methods import stratified
from anchorcrc_core.methods.finite_population import Stratum
from anchorcrc_core.methods.merging import is_thin
from anchorcrc_core.notice import Notice
from anchorcrc_core.strata import Tier, TierTable

# A tier that would hold this many reviews at its partners' rate was not thin by chance.
_REVIEWS_MISSED = 5


def _undersampled(tiers: Sequence[Tier]) -> list[str]:
    rate = sum(tier.reviewed for tier in tiers) / sum(tier.size for tier in tiers)
    return [t.name for t in tiers if is_thin(t) and rate * t.size >= _REVIEWS_MISSED]


def about_the_tiers(table: TierTable, analysed: Stratification) -> Iterator[Notice]:
    if analysed.unknowable:
        yield Notice(
            "tier_not_reviewed",
            f"Nobody was reviewed in {listed(t.name for t in analysed.unknowable)}, and no other "
            "sampled tier can stand in, so there is no estimate. Review a random sample there.",
        )
    joined = [tiers for tiers in tier_sets(table) if len(tiers) > 1]
    if joined:
        sets = "; ".join(listed(tier.name for tier in tiers) for tiers in joined)
        yield Notice(
            "tiers_merged",
            f"A tier needs two reviews to stand alone, so these are analysed as one: {sets}. "
            "The merge looked at numbers of reviews, never at their results.",
        )
    if uneven := [name for tiers in joined for name in _undersampled(tiers)]:
        yield Notice(
            "tiers_merged_unevenly",
            f"Far less of {listed(uneven)} was reviewed than of the tiers merged with it, whose "
            "share of cases is assumed there too. If it differs, the estimate is biased and the "
            "interval does not allow for that. Review some of its records.",
        )


def about_the_design(result: Result) -> Iterator[Notice]:
    """What concerns the whole study, however many tables it has."""
    data, tables = result.data, result.stratification.tables
    if data.by == "group":  # The groups' biases add up in their total.
        tables = (tuple(result.stratification.tiers),)
    if len(data.rounds) > 1 and any(
        stratified.rounds_may_bias(list(map(Stratum.of, tiers))) for tiers in tables
    ):
        yield Notice(
            "rounds_over_many_tiers",
            f"A later round was shared out over more than {stratified.MOST_TIERS_FOR_ROUNDS} tiers. "
            "If the first round's results guided it, the estimate tends to run low, and the interval "
            "can miss more often than it claims. Lean on the upper limit.",
        )
    if data.has_tiers and result.settings.known_ppv is not None:
        yield Notice(
            "known_ppv_unused",
            "The known PPV is not used with tiers: its estimator needs one simple random sample.",
        )
