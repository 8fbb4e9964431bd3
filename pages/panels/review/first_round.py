"""The Design page's second step: draw the planned sample, or repeat a recorded one."""

from collections.abc import Mapping

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from anchorcrc_core import InputError, Plan, draw_sample, repeat_draw
from anchorcrc_core.methods.strata.thin_tiers import FEWEST_REVIEWS
from anchorcrc_core.model.checks import whole_number
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.planning.tier_plan import first_of_two_rounds
from anchorcrc_core.presentation.planning import rounds
from anchorcrc_core.sampling import list_draws
from anchorcrc_core.sampling.id_list import IdList
from anchorcrc_core.sampling.sample import Sample
from pages.common import widgets
from pages.common.session import IncompleteError, remembered
from pages.draft.design_inputs import (
    ONE_ROUND,
    TIERS,
    TWO_ROUNDS,
)
from pages.draft.study_draft import draft
from pages.panels.design import design_controls
from pages.panels.review import draw_files, draw_list


def _repeat(file: UploadedFile | None, draw: Draw) -> None:
    st.info("A record is loaded, so its draw is repeated. Remove it to draw a new sample.")
    if file is None and draw.sampling != "simple":
        raise IncompleteError("Add the list that it was drawn from.")
    if draw.sampling == "by_tier" and draw.columns and draw.columns.group:
        raise InputError("A round that was split among groups can be repeated only in Python.")
    listed = draw_list.read(file, draw.sampling, draw.columns)[0] if file else None

    def repeat() -> Sample:
        if listed is None:
            return repeat_draw(draw.content, draw.population)
        return repeat_draw(draw.content, listed.ids, signalled=listed.signalled, tiers=listed.tiers)

    sample = remembered(f"{draw_list.SLOT}_repeat", (draw, listed), repeat)
    draw_files.offer(sample, st.container(horizontal=True), of_study=False)


def _plan_with(listed: IdList, sizes: Mapping[str, int]) -> None:
    """The list's tiers become the plan's, with any share that was already guessed for them."""
    shares = {name: share for name, _, share, _ in draft.guesses.tiers}
    pairs = zip(listed.tiers or (), listed.signalled, strict=True)
    with_others = {name for name, signalled in pairs if not signalled}
    rows = [[name, size, shares.get(name), name not in with_others] for name, size in sizes.items()]
    draft.guesses.update(tiers=rows, step="Plan")


def _tier_split(listed: IdList, sizes: Mapping[str, int]) -> dict[str, int]:
    if draft.guesses.rounds == TWO_ROUNDS:
        fewest = sum(min(size, FEWEST_REVIEWS) for size in sizes.values())
        name = f"The number of reviews, for {len(sizes)} tiers and {len(listed.ids):,} people,"
        total = whole_number(draft.guesses.reviews, name, fewest, len(listed.ids))
        split = first_of_two_rounds(sizes, total)
        if later := total - sum(split.values()):
            widgets.text(
                f"The first round draws {total - later:,}. Once their results are loaded, Review "
                f"more shares out the other {later:,}."
            )
        return split
    if {name: size for name, size, *_ in draft.guesses.tiers if name} != sizes:
        st.button("Plan with the list's tiers", on_click=_plan_with, args=(listed, sizes))
        raise IncompleteError(
            "One round needs a guess at each tier's share of cases, and the plan's tiers are not "
            "the list's. Guess them in the plan, or draw in two rounds."
        )
    plan = draft.guesses.tier_plan()
    widgets.notices(plan.warnings)
    return plan.split


def _from_numbers(plan: Plan) -> None:
    size, reviews = plan.design.population, plan.sample_size
    widgets.text(f"Without a list, the IDs are 1 to {size:,}, the plan's registry size.")
    draw_files.show(
        f"Draw {reviews:,} records",
        draw_list.SLOT,
        (size, reviews),
        lambda seed: draw_sample(size, reviews, seed=seed, method="sha256"),
    )


def _from_list(file: UploadedFile, sampling: str) -> None:
    listed, columns = draw_list.read(file, sampling)
    sizes, total = list_draws.strata_sizes(listed), draft.guesses.reviews
    wanted: list_draws.Wanted
    if sampling == "by_tier":
        wanted = _tier_split(listed, sizes)
    else:
        plan = draft.guesses.signal_plan()
        wanted = total if sampling == "simple" else list_draws.split_by_signal(plan, sizes)
        if len(listed.ids) != plan.design.population:
            st.warning(
                f"The list has {len(listed.ids):,} people, and the plan assumes "
                f"{plan.design.population:,}. The draw uses the list; update the plan to match."
            )
    if isinstance(wanted, Mapping):
        widgets.table(rounds.quota_table(sizes, wanted))
    draw_files.show(
        f"Draw {sum(wanted.values()) if isinstance(wanted, Mapping) else wanted:,} records",
        draw_list.SLOT,
        (listed, columns, wanted, total),
        lambda seed: list_draws.draw_first(listed, columns, wanted, seed, total),
    )


def _choices() -> str:
    """Gives the sampling design, as a record names it."""
    by_tier = design_controls.kind_field() == TIERS
    if by_tier:
        hints = ["Needs no guesses: the first round finds them out.", "By the plan's guesses."]
        st.radio(
            "Sample this way",
            [TWO_ROUNDS, ONE_ROUND],
            captions=hints,
            **draft.guesses.widget("rounds"),
        )
    else:
        design_controls.allocation_field()
    design_controls.reviews_field("Reviews in all" if by_tier else "Reviews")
    st.caption("To repeat an earlier draw, load its record together with the list.")
    simple = draft.guesses.allocation == "simple"
    return "by_tier" if by_tier else "simple" if simple else "by_signal"


def _draw(sampling: str) -> None:
    file, recorded = draw_list.choose()
    if recorded:
        _repeat(file, recorded)
    elif file:
        _from_list(file, sampling)
    elif sampling == "simple":
        _from_numbers(draft.guesses.signal_plan())
    else:
        what = "each person's tier or score" if sampling == "by_tier" else "who is signalled"
        raise IncompleteError(f"Load a list of the registry's IDs that gives {what}.")


def show() -> None:
    choices_side, draw_side = st.columns([1, 3], gap="large")
    with choices_side:
        sampling = _choices()
    with draw_side.container(gap="xsmall"):
        try:
            _draw(sampling)
        except InputError as error:
            widgets.problem(error)
