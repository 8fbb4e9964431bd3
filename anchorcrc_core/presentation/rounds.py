"""Further rounds of review, and draws, in words, as tables and as a chart."""

from collections.abc import Mapping, Sequence

from anchorcrc_core.labels import Labels
from anchorcrc_core.planning.next_round import NextRound
from anchorcrc_core.presentation import numbers, palette
from anchorcrc_core.presentation.charts import Curves, Line, Mark
from anchorcrc_core.presentation.plans import sizes_along
from anchorcrc_core.presentation.sentences import shortened
from anchorcrc_core.presentation.tables import Table

FIX_THE_SIZE = (
    "Fix a round's size before it starts, and review all of it. Stopping when the interval looks "
    "good has not been validated."
)


def _more(more: NextRound) -> str:
    return f"{more.sample_size:,} more review{'s' * (more.sample_size != 1)}"


def sentence(more: NextRound, labels: Labels) -> str:
    now, then = map(numbers.plus_minus, (more.half_width_now, more.half_width))
    what = "total" if more.outlook.data.by else "estimate"
    if not more.sample_size:
        return f"The {what} is already within about {now} {labels.outcome}."
    text = (
        f"With {_more(more)}, expect the {what} to go from about {now} to {then} {labels.outcome}."
    )
    if (found := more.outlook.found_rate) < 1:
        text += (
            f" That allows for {numbers.percent(1 - found)} of charts not being found, as so far."
        )
    return text


def _with_total(headings: Sequence[str], counts: Mapping[str, Sequence[int]]) -> Table:
    rows = [*counts.items(), ("All", list(map(sum, zip(*counts.values(), strict=True))))]
    return Table(
        ["Tier", *headings],
        [[name, *(f"{n:,}" for n in row)] for name, row in rows],
        range(1, len(headings) + 1),
        [""] * len(counts) + ["strong"],
    )


def split_table(more: NextRound, *, by_chance: bool = False) -> Table:
    """``by_chance``: the round is a simple random sample, so its split is only expected."""
    split, tiers = more.split, more.outlook.tiers
    counts = {k: (t.reviewed, t.cases, t.not_sampled, split[k]) for k, t in tiers.items()}
    draw = "Draw now, about" if by_chance else "Draw now"
    return _with_total(["Reviewed", "Confirmed", "Not yet drawn", draw], counts)


def curves(more: NextRound, labels: Labels) -> Curves:
    outlook, colour = more.outlook, palette.ESTIMATOR["ml"]
    most = min(outlook.left, max(3 * outlook.data.reviewed, 2 * more.sample_size))
    sizes = sizes_along(0, most)
    text = f"{more.sample_size:,} more: {numbers.plus_minus(more.half_width)}"
    return Curves(
        [Line("After the round", sizes, outlook.half_widths(sizes), colour)],
        "Further reviews",
        f"Expected ± {shortened(labels.outcome, 30)}",
        (0, 1.25 * max(more.half_width_now, more.half_width) or 1),
        marks=(Mark(more.sample_size, more.half_width, text, colour),),
    )


def quota_table(sizes: Mapping[str, int], split: Mapping[str, int]) -> Table:
    return _with_total(["People", "Draw now"], {k: (size, split[k]) for k, size in sizes.items()})
