"""Draw the planned sample, from the registry's list or from the numbers 1 to N."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.files.records.id_list import IdList
from anchorcrc_core.handout import assigned
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.imports import Columns
from anchorcrc_core.planning.brief import Brief
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.tier_plan import first_of_two_rounds
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.planning import rounds
from anchorcrc_core.presentation.planning.plans import aim_of
from anchorcrc_core.sampling import list_draws
from pages.common import buttons, widgets
from pages.common.session import IncompleteError, kept, remembered, value_of
from pages.draft import undo
from pages.draft.design_inputs import (
    ONE_ROUND,
    SUBGROUPS,
    TIERS,
    TOTAL,
    TWO_ROUNDS,
)
from pages.draft.study_draft import draft
from pages.panels.design import design_controls
from pages.panels.records import dropped_files
from pages.panels.records.dropped_files import Dropped
from pages.panels.review import draw_list, handing_out


def _plan_with(listed: IdList, sizes: Mapping[str, int]) -> None:
    """The list's tiers become the plan's, with any share that was already guessed for them."""
    shares = {name: share for name, _, share, _ in draft.guesses.tiers}
    pairs = zip(listed.tiers or (), listed.signalled, strict=True)
    with_others = {name for name, signalled in pairs if not signalled}
    rows = [
        [name, f"{size:,}", shares.get(name), name not in with_others]
        for name, size in sizes.items()
    ]
    draft.guesses.update(tiers=rows)
    st.switch_page("pages/design.py")


def _to_draw(listed: IdList) -> int:
    """It needs none of the guesses."""
    reviews = list_draws.checked_reviews(draft.guesses.reviews, listed)
    return min(Brief(lost=draft.guesses.lost_share()).to_draw(reviews), len(listed.people))


def _own_rates() -> str | None:
    guesses = draft.guesses
    is_asked = guesses.aim == SUBGROUPS and guesses.own_rates
    return list_draws.own_rate_column(guesses.plan()) if is_asked else None


def _planned() -> AnyPlan:
    """A draw does not wait for subgroups or a comparison that are half typed."""
    with suppress(InputError):
        return draft.guesses.plan()
    return draft.guesses.for_the_total()


def _tier_split(listed: IdList, sizes: Mapping[str, int]) -> list_draws.Wanted:
    if draft.guesses.rounds == TWO_ROUNDS:
        total = _to_draw(listed)
        split = first_of_two_rounds(sizes, total)
        if later := total - sum(split.values()):
            widgets.text(
                f"The first round draws {total - later:,}. Once they are read, this page "
                f"shares out the other {later:,}."
            )
        return split
    if draft.guesses.tier_sizes() != sizes:
        if buttons.pressed("Plan with the list's tiers"):
            _plan_with(listed, sizes)
        raise IncompleteError(
            "One round needs a guess at each tier's share of cases, and the plan's tiers are not "
            "the list's. Guess them in the plan, or draw in two rounds."
        )
    widgets.notices((plan := _planned()).warnings)
    return list_draws.as_planned(plan, listed)


def _on_design() -> AnyPlan | None:
    with suppress(InputError):
        return draft.with_example_guesses(draft.guesses.plan())
    return None


def _what_the_plan_adds(plan: AnyPlan, listed: IdList) -> Iterator[str]:
    aim = aim_of(plan, draft.labels())
    if extra := plan.reviews_in_all - plan.sample_size:
        yield f"The plan adds {plural(extra, 'review')} for subgroups at their own rate."
    if other := aim.reviews_in_all - plan.reviews_in_all:
        yield f"The other group's {other:,} reviews are drawn as a study of their own."
    is_for_this_list = plan == draft.plan and not list_draws.against_the_plan(plan, listed)
    if is_for_this_list and draft.guesses.aim == TOTAL and aim.target:
        target = numbers.plus_minus(aim.target)
        yield f"The plan's target is {target}. To be able to stop at it, type it below."


def _say_if_not_the_studys_plan(plan: AnyPlan | None) -> None:
    if not draft.plan or draft.plan == plan:
        return
    size = aim_of(draft.plan, draft.labels()).size
    st.warning(
        f"This draw is not by the plan that you adopted, of {size}, which the reports give.",
        icon=":material/warning:",
    )
    with st.container(horizontal=True):
        buttons.button("Draw by the adopted plan", draft.guesses.show, draft.plan)
        buttons.button("Adopt this one instead", lambda: draft.update(plan=plan), disabled=not plan)


def _offer(listed: IdList, columns: Columns, wanted: list_draws.Wanted) -> None:
    count = sum(wanted.values()) if isinstance(wanted, Mapping) else wanted
    plan = _on_design()
    _say_if_not_the_studys_plan(plan)
    notes = [*_what_the_plan_adds(plan, listed)] if plan else []
    if lost := draft.guesses.lost_share():
        notes.append(f"The draw allows for {numbers.rate(lost)} of charts being lost.")
    if notes:
        widgets.text(" ".join(notes), "note")
    is_pressed = handing_out.form(f"Draw {plural(count, 'record')}", is_first=True)
    if draft.own_counts():
        st.caption(
            "A new draw begins a new study, so the counts on the Estimate page make way for it."
        )
    if is_pressed:
        assignment = draft.handout.assignment(is_first=True)
        with st.spinner("Drawing…", show_time=True):
            seed = handing_out.seed()
            sample = list_draws.draw_first(
                listed, columns, wanted, seed, max(count, _to_draw(listed))
            )
            draw, _ = assigned(sample, listed, assignment)
        with undo.replacing():
            draft.start_review(draw)
        dropped_files.belong_to_the_study()
        st.rerun()


def _from_numbers() -> None:
    plan, has_no_list = _planned(), value_of("has_no_list")
    size = plan.design.population
    if not has_no_list:
        widgets.problem(IncompleteError("To draw a sample, drop the registry's list of IDs above."))
    label = f"There is no list: draw from the numbers 1 to {size:,}, the size on the Design page"
    if st.checkbox(label, **kept("has_no_list")):
        st.caption(
            "To take the results in, you will need a list that gives each person's number and signal."
        )
        listed = remembered("numbers", size, lambda: IdList.of(size))
        _against_the_plan(listed)
        _offer(listed, Columns(), plan.to_draw)


def _against_the_plan(listed: IdList) -> None:
    """Its expected ± is the guide to a target, if it was made for this registry."""
    with suppress(InputError):
        plan = _planned()
        if not (misfit := list_draws.against_the_plan(plan, listed)):
            expected = numbers.plus_minus(aim_of(plan, draft.labels()).margin_of_total)
            widgets.text(f"The plan on the Design page expects {expected}.", "note")
        elif draft.plan and draft.plan.design == plan.design:
            widgets.notices([misfit])
        elif draft.guesses.own_plan():
            widgets.text(misfit.message, "note")


def _say_what_the_split_rests_on(plan: AnyPlan) -> None:
    design = plan.design
    prevalence, caught, ppv = map(
        numbers.percent, (design.prevalence, design.completeness, design.ppv)
    )
    words = widgets.reworded(
        f"This split rests on the Design page's guesses: a prevalence of {prevalence}, {caught} of cases "
        f"signalled, and a PPV of {ppv}."
    )
    if draft.plan == plan:
        widgets.text(words, "note")
    else:
        said = widgets.as_markdown(f"{words} If they are not yours, change them there first.")
        st.info(said, icon=":material/info:")


def _from_list(dropped: Dropped, sampling: str) -> None:
    subgroups = _own_rates()
    listed, columns = draw_list.read(dropped.sheets[0], dropped.key, sampling, subgroups=subgroups)
    sizes = list_draws.strata_sizes(listed)
    wanted: list_draws.Wanted
    if subgroups is not None:
        wanted, sizes = list_draws.as_planned(_planned(), listed), Counter(listed.strata)
    elif sampling == "by_tier":
        wanted = _tier_split(listed, sizes)
    elif sampling == "by_signal":
        wanted = list_draws.as_planned(plan := _planned(), listed)
        if plan.allocation == "neyman":
            _say_what_the_split_rests_on(plan)
    else:
        wanted = _to_draw(listed)
    if sampling != "by_tier" or draft.guesses.rounds == ONE_ROUND:
        _against_the_plan(listed)
    _offer(listed, columns, wanted)
    if isinstance(wanted, Mapping):
        widgets.table(rounds.quota_table(sizes, wanted))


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
    simple = draft.guesses.allocation == "simple"
    return "by_tier" if by_tier else "simple" if simple else "by_signal"


def _draw(dropped: Dropped, sampling: str) -> None:
    if dropped.sheets:
        _from_list(dropped, sampling)
    elif sampling == "simple" and _own_rates() is None:
        _from_numbers()
    else:
        what = {"by_tier": "each person's tier or score", "by_signal": "who is signalled"}.get(
            sampling, "each person's signal and subgroup"
        )
        raise IncompleteError(f"Drop a list of the registry's IDs above, which gives {what}.")


def show(dropped: Dropped) -> None:
    design_controls.follow_the_study()
    choices_side, draw_side = st.columns([1, 3], gap="large")
    with choices_side:
        sampling = _choices()
    with draw_side.container(gap="xsmall"):
        try:
            _draw(dropped, sampling)
        except InputError as error:
            widgets.problem(error)
