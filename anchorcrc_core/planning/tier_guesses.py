"""Guesses about each tier's share of cases, as given or from a study's counts."""

from collections.abc import Sequence
from typing import NamedTuple

from anchorcrc_core.methods.strata.allocation import smoothed_shares
from anchorcrc_core.model import checks
from anchorcrc_core.model.strata import Tier, merged
from anchorcrc_core.model.study_counts import StudyCounts


class TierGuess(NamedTuple):
    name: str
    size: int
    share: float
    signalled: bool = False


def checked_guess(row: object) -> TierGuess:
    if isinstance(row, str) or not isinstance(row, Sequence) or len(row) not in (3, 4):
        raise checks.InputError(
            f"A tier is {checks.quoted(row)}; it must be (name, size, share of cases, signalled)."
        )
    name, size, share, signalled = TierGuess(*row)
    of = f"of tier {checks.quoted(name)}"
    tier = Tier(name, 0, 0, checks.whole_number(size, f"The size {of}", 1), signalled=signalled)
    share = checks.fraction(share, f"The share of cases {of}")
    return TierGuess(tier.name, tier.size, share, bool(tier.signalled))


def guesses_from(data: StudyCounts) -> list[TierGuess]:
    alike: dict[str, list[Tier]] = {}
    for tier in data.latest.without_known.tiers:
        if tier.size:
            alike.setdefault(tier.name, []).append(tier)
    guesses = []
    for name, parts in alike.items():
        whole = merged(parts, name)
        # Groups may have been sampled at different rates, so their reviews cannot be pooled.
        cases = sum(part.size * part.cases / part.reviewed for part in parts if part.reviewed)
        seen = sum(part.size for part in parts if part.reviewed)
        # A sample with no case, or with nothing else, does not show that its tier is like that.
        mixed = whole.cases and whole.others
        share = cases / seen if mixed else float(smoothed_shares(whole.cases, whole.reviewed))
        guesses.append(TierGuess(name, whole.size, share, bool(whole.signalled)))
    return guesses
