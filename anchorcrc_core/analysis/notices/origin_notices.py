"""The warnings about how counts came about, which the counts alone would not give."""

from collections.abc import Iterator
from itertools import combinations

from anchorcrc_core.analysis.notices.paper_notices import SAMPLED_BY_SIGNAL
from anchorcrc_core.analysis.review_status import about_the_review
from anchorcrc_core.model.checks import listed
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.study_counts import StudyCounts


def _sharing(data: StudyCounts, fact: str) -> str:
    """The joined studies whose draws have this in common with another's, by name."""
    facts = {k: {getattr(d, fact) for d in each.draws} for k, each in data.apart().items()}
    pairs = (pair for pair in combinations(facts, 2) if facts[pair[0]] & facts[pair[1]])
    return listed(dict.fromkeys(label for pair in pairs for label in pair))


def _about_the_joined(data: StudyCounts) -> Iterator[Notice]:
    for label, each in data.apart().items():
        own = [*about(each), *([SAMPLED_BY_SIGNAL] if each.sampling and not each.has_tiers else [])]
        yield from (notice.of_part(label) for notice in own)
    if data.is_total and (named := _sharing(data, "id_list_sha256")):
        yield Notice(
            "joined_same_list",
            f"The samples of {named} were drawn from the same list of IDs. If those are the same "
            "people, the total counts them twice and is wrong.",
            "Join such studies as periods.",
        )
    if data.is_series and (named := _sharing(data, "seed")):
        yield Notice(
            "joined_same_seed",
            f"The samples of {named} were drawn with the same seed, which can pick many of the same "
            "people again. The intervals of the differences and of the trend would then be wrong.",
            "Check how many people were drawn in more than one period.",
        )
    yield from data.joining_notes


def about(data: StudyCounts) -> Iterator[Notice]:
    """Each of joined studies has its own, under its label."""
    yield from data.record_warnings
    yield from _about_the_joined(data) if data.parts else about_the_review(data)
