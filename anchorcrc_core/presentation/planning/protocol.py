"""The protocol: what a study reports while it has a plan and no counts."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from anchorcrc_core.model.checks import InputError, plural
from anchorcrc_core.planning.interfaces import AnyDesign
from anchorcrc_core.planning.plan import Design
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.blocks import Block, Place, Section, Text
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.planning import plans
from anchorcrc_core.presentation.planning.aims import Aim
from anchorcrc_core.presentation.result.sentences import joined
from anchorcrc_core.study import Study
from anchorcrc_core.version import __version__

_SAMPLES = {
    "simple": "a simple random sample",
    "neyman": "a random sample that is stratified by signal (Neyman allocation)",
    "all_signals": "every signal and a random sample of the rest",
    "tiers": "a random sample that is stratified by tier (Neyman allocation)",
}
_WORSE_OR_BETTER = 0.15
_MOST_TIERS_IN_BRIEF = 4


def _design(aim: Aim) -> str:
    labels, subgroups = aim.labels, aim.plan.brief.subgroups
    source = "prior information on each record" if aim.design.tiers else "error-prone signals"
    if labels.signal_stream != type(labels).signal_stream:
        source += f" from {labels.signal_stream}"
    sample = (
        "a stratified random sample"
        if subgroups and subgroups.extra
        else _SAMPLES[aim.plan.allocation]
    )
    return (
        f"We will estimate the number of {labels.outcome} among {aim.design.population:,} "
        f"{labels.population} by anchor-stream capture-recapture (Ge et al., arXiv:2211.13842), which "
        f"combines {source} with {labels.anchor_stream} of {sample}."
    )


def _guesses(aim: Aim, most_tiers: float) -> Iterator[str]:
    design, prevalence = aim.design, numbers.percent(aim.design.prevalence)
    if len(design.tiers) > most_tiers:
        shares = sorted(tier.share for tier in design.tiers)
        low, high = map(numbers.percent, (shares[0], shares[-1]))
        yield f"We assume a prevalence of {prevalence}, from {low} to {high} in {len(shares)} tiers."
    elif design.tiers:
        tiers = (f"{t.name} ({t.size:,} people, {numbers.percent(t.share)})" for t in design.tiers)
        yield f"We assume a prevalence of {prevalence}, with these shares of cases: {joined(list(tiers))}."
    else:
        yield (
            f"We assume a prevalence of {prevalence}, that {plural(round(design.signals or 0), 'signal')} "
            f"will catch {numbers.percent(design.completeness)} of cases, and that "
            f"{numbers.percent(design.ppv)} of signals are true."
        )
    if left := aim.plan.brief.example_guesses:
        yield f"These guesses are still the example's, and not this registry's: {joined(left)}."


def _charts_and_cost(aim: Aim) -> Iterator[str]:
    if lost := aim.plan.brief.lost:
        yield (
            f"To allow for {numbers.rate(lost)} of charts being lost or ineligible, we will draw "
            f"{aim.to_draw:,}."
        )
        yield from filter(None, [aim.shortfall])
    else:
        yield "This makes no allowance for lost charts."
    if aim.cost is not None:
        each, total = map(aim.money, (aim.design.cost_per_review, aim.cost))
        yield f"At {each} a chart, review will cost {total}."


def _sentences(aim: Aim, most_tiers: float = math.inf) -> list[str]:
    method = (
        f"The calculation is for a finite-population interval, which anchorcrc {__version__} adds to "
        f"that method{', and is only approximate for this plan' if any(aim.doubts()) else ''}."
    )
    return [
        _design(aim),
        *_guesses(aim, most_tiers),
        *aim.promise(),
        *_charts_and_cost(aim),
        method,
    ]


def paragraph(aim: Aim) -> str:
    return " ".join(_sentences(aim))


def _other_guesses(aim: Aim) -> Iterator[tuple[str, AnyDesign]]:
    """Those that cannot hold are left out."""
    design = aim.design
    for factor in (0.5, 1.5):
        with suppress(InputError):
            other = design.resized(design.population, design.prevalence * factor)
            yield aim.prevalence_in(other), other
    if not isinstance(design, Design):
        return
    words = {"completeness": "The signals catch {} of cases", "ppv": "Of the signals, {} are true"}
    for name, text in words.items():
        for step in (-_WORSE_OR_BETTER, _WORSE_OR_BETTER):
            with suppress(InputError):
                share = getattr(design, name) + step
                yield text.format(numbers.percent(share)), replace(design, **{name: share})


def if_wrong(aim: Aim) -> Table:
    rows = []
    for name, truth in [("The guesses are right", aim.design), *_other_guesses(aim)]:
        with suppress(InputError):
            rows.append([name, aim.if_true(truth)])
    rows[1:1] = aim.if_its_own_guess_is_wrong()
    note = "Each row keeps the planned reviews, and the guesses that it does not name."
    return Table(["If", aim.outcome_heading], rows, (1,), ["strong"] + [""] * (len(rows) - 1), note)


def sections(study: Study) -> list[Section]:
    designs = plans.named(study.plan, study.pinned)
    aim = plans.aim_of(next(iter(designs.values())), study.labels)

    def opening() -> list[Block]:
        return [Text(paragraph(aim), brief=_sentences(aim, _MOST_TIERS_IN_BRIEF)[:-1])]

    def curve() -> list[Block | None]:
        return [
            plans.precision_chart(aim),
            Text(aim.footnote, "note") if aim.footnote else None,
            aim.table,
        ]

    main = Place.MAIN | Place.TERMINAL
    found = [
        Section("protocol", "Plan", "Design and sample size", "", main, opening),
        Section(
            "design",
            "Precision",
            "What the sample gives",
            aim.sentence,
            main,
            curve,
            caption=plans.PRECISION_CAPTION,
        ),
        Section(
            "if_wrong",
            "If we are wrong",
            "If the guesses are wrong",
            "",
            main,
            lambda: [if_wrong(aim)],
            caption="What the planned reviews would give, were one of the guesses wrong",
        ),
    ]
    compared = Section(
        "pinned",
        "Designs",
        "The designs that were weighed",
        "",
        main,
        lambda: [plans.comparison_table(designs)],
    )
    return [*found, compared] if len(plans.each_once(designs)) > 1 else found
