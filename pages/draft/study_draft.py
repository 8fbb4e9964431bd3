"""The dashboard's work, as one object. It lives in this browser session's memory, and nowhere else."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from anchorcrc_core import CRISP, InputError, Labels, Study
from anchorcrc_core.analysis.from_counts import LONG_ANALYSIS, analyze_counts
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.files.counts.counts_examples import SYNTHETIC_TITLE
from anchorcrc_core.files.counts.counts_rows import BadCell, rows_are_for, six_cell_row
from anchorcrc_core.files.counts.entries import Entries
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.joining.choices import that_apply
from anchorcrc_core.model import joined
from anchorcrc_core.model.corrections import UNCORRECTED, Corrections
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.labels import MAX_LABEL_LENGTH
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import Subgroups
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.presentation.planning.aims import Aim
from anchorcrc_core.presentation.planning.plans import aim_of
from anchorcrc_core.presentation.result.sentences import EXAMPLE_TITLE
from pages.common.session import Fields, IncompleteError, remembered
from pages.draft.design_inputs import DesignInputs
from pages.draft.form_inputs import FormInputs
from pages.draft.grid_inputs import GridInputs
from pages.draft.report_inputs import ReportInputs
from pages.draft.review_inputs import HandoutInputs, RoundInputs
from pages.draft.setting_inputs import LabelInputs, SettingInputs

Copy = dict[str, Any]  # Each field's value, under a name such as "form.n1".

_EXAMPLE_TITLES = {
    "example": EXAMPLE_TITLE,
    "synthetic_counts": SYNTHETIC_TITLE,
    "synthetic": "Synthetic example: a registry's records",
}


@dataclass(frozen=True)
class Loaded:
    """Counts that came from a file or a link. They lapse while the user has typed over them."""

    data: StudyCounts
    origin: str
    records: Records | None = None


EXAMPLE = Loaded(StudyCounts.one(CRISP), "example")


class _Passing(Fields):
    """What is neither undone nor kept through a reload."""

    is_started: bool = False
    link_error: str | None = None
    latest_result: Result | None = None


passing = _Passing()


class StudyDraft(Fields):
    loaded: Loaded | None = None
    rounds: tuple[int, ...] = ()
    draw: Draw | None = None
    plan: AnyPlan | None = None
    pinned: tuple[AnyPlan, ...] = ()
    chart_format: str = "png"
    corrections: Corrections = UNCORRECTED  # To the columns of record files.
    period_order: list[str] = []  # These two hold only while the periods are the same.
    period_unit: str | None = None

    form = FormInputs()
    grid = GridInputs("grid_")
    settings = SettingInputs()
    words = LabelInputs("label_")
    guesses = DesignInputs("design_")
    report = ReportInputs("report_")
    handout = HandoutInputs("handout_")
    next_round = RoundInputs("more_")

    def _parts(self) -> dict[str, Fields]:
        return {"": self} | {k: v for k, v in vars(StudyDraft).items() if isinstance(v, Fields)}

    def copy(self) -> Copy:
        parts = self._parts().items()
        return {f"{part}.{k}": v for part, fields in parts for k, v in fields.values().items()}

    def restore(self, copy: Mapping[str, Any]) -> None:
        """All of a copy, or some of it."""
        parts = self._parts()
        for key, value in copy.items():
            part, _, name = key.partition(".")
            parts[part][name] = value

    def _unedited_in_grid(self) -> StudyCounts | None:
        """Loaded counts that nobody has edited stand as they are, even under a label such as "All"."""
        grid, data = self.grid, self.loaded.data if self.loaded else None
        is_same = (
            data and rows_are_for(data) in ("", grid.by) and grid.is_copy("loaded", grid.shape)
        )
        return data if is_same else None

    def bad_cells(self) -> list[BadCell]:
        return [] if self._unedited_in_grid() else self.grid.bad_cells()

    def counts(self) -> StudyCounts:
        """The counts on screen. Raises InputError, with a message for the user, if there are none."""
        in_grid = self.grid.on
        typed = (self._unedited_in_grid() or self.grid.counts()) if in_grid else self.form.counts()
        inputs = typed, self.loaded, self.rounds, self.draw, in_grid and self.grid.is_vouched_for()
        timing = self.period_order, self.period_unit
        return remembered("counts", (inputs, timing), lambda: self.timed(_with_history(*inputs)))

    def timed(self, counts: StudyCounts) -> StudyCounts:
        is_of_these = counts.is_series and sorted(self.period_order) == sorted(counts.part_labels)
        return counts.timed(self.period_order, self.period_unit) if is_of_these else counts

    def time_periods(self, order: Sequence[str], unit: str | None) -> None:
        self.update(period_order=list(order), period_unit=unit)

    def source(self) -> Loaded | None:
        """Where the counts on screen came from; None if they were typed."""
        with suppress(InputError):
            loaded, counts = self.loaded, self.counts()
            if loaded and (loaded.data.by, *loaded.data.items()) == (counts.by, *counts.items()):
                return loaded
        return None

    def example_title(self) -> str | None:
        """The title of the example on screen, if the counts are one."""
        return _EXAMPLE_TITLES.get(loaded.origin) if (loaded := self.source()) else None

    def form_is_example(self) -> bool:
        with suppress(InputError):
            return self.loaded == EXAMPLE and self.form.counts() == EXAMPLE.data
        return False

    def own_counts(self) -> StudyCounts | None:
        with suppress(InputError):
            return None if self.example_title() else self.counts()
        return None

    def report_by(self, subgroups: Subgroups | None, kept: Corrections) -> None:
        if self.loaded and (self.loaded.data.subgroups, self.loaded.data.corrections) != (
            subgroups,
            kept,
        ):
            data = replace(self.loaded.data, subgroups=subgroups, corrections=kept)
            self.loaded = replace(self.loaded, data=data)

    def own_draw(self) -> Draw | None:
        """The record of the last round drawn, unless it belongs to an example."""
        loaded = self.loaded
        return (
            None if loaded and loaded.data.draw and loaded.origin in _EXAMPLE_TITLES else self.draw
        )

    def is_interim(self) -> bool:
        with suppress(InputError):
            return self.counts().is_interim
        return False

    def has_entries(self) -> bool:
        return bool(self.grid.rows()) if self.grid.on else bool(self.form.typed)

    def has_own_entries(self) -> bool:
        """Whether the form or the grid holds anything of the user's, valid or not."""
        in_form = bool(self.form.typed) and not self.form_is_example()
        return in_form or (self.grid.has_text() and not (self.grid.on and self.example_title()))

    def own_labels(self) -> Labels:
        return Labels(**self.words.values())

    def labels(self) -> Labels:
        """An example says what it is even under the user's title, since exports have no badge."""
        named = self.own_labels()
        if not (title := self.example_title()):
            return named
        if named.study != Labels.study:
            title = f"Example counts: {named.study}"[:MAX_LABEL_LENGTH]
        return replace(named, study=title)

    def aim_for(self, design: AnyDesign, reviews: int) -> Aim:
        """What so many reviews would give, by the guesses on the Design page."""
        return aim_of(self.guesses.plan_for(design, reviews), self.labels())

    def _inputs(self) -> tuple[StudyCounts, Settings]:
        counts, chosen = self.counts(), self.settings.read()
        # The reference's row may have been renamed, or be gone.
        if not counts.by or chosen.reference not in counts.part_labels:
            earliest = counts.ordered_labels[0]
            chosen = replace(
                chosen, reference=None if earliest == counts.part_labels[0] else earliest
            )
        return counts, that_apply(chosen, counts)

    def result(self) -> Result:
        """The analysis on screen. Raises InputError, with a message for the user, if there is none."""
        try:
            inputs = self._inputs()
        except IncompleteError as error:
            if passing.link_error:
                raise InputError(passing.link_error) from None
            if self.draw:
                raise IncompleteError(
                    f"{error} The study's worksheets go to the Review page."
                ) from None
            if self.plan:
                raise IncompleteError(f"{error} The study's plan is on the Design page.") from None
            raise
        passing.link_error = None
        result = passing.latest_result = remembered("result", inputs, lambda: _analysed(*inputs))
        return result

    def is_only_planned(self) -> bool:
        counts = self.own_counts()
        has_counts = counts.reviewed if counts else self.has_entries() and not self.example_title()
        return bool(self.plan or self.pinned) and not has_counts

    def example_guesses(self) -> list[str]:
        # The user's own counts may have come since the guesses were changed.
        own, example = self.own_counts(), self.counts() if self.example_title() else EXAMPLE.data
        return (
            []
            if own == example
            else self.guesses.still_the_examples(example, has_own_counts=bool(own))
        )

    def with_example_guesses(self, plan: AnyPlan) -> AnyPlan:
        if plan == self.plan:
            return self.plan
        brief = replace(plan.brief, example_guesses=tuple(self.example_guesses()))
        return replace(plan, brief=brief)  # type: ignore[type-var]

    def study(self) -> Study:
        """As it is presented. Until the user has counts, that is their plan, or else an example."""
        if self.is_only_planned():
            return self.study_before_counts(self.own_draw())
        shown = not self.report.hides_counts
        return Study(self.result(), self.labels(), self.plan, self.pinned, subgroup_counts=shown)

    def unadopted_plan(self) -> AnyPlan | None:
        """What the user has worked out on the Design page, and a saved file would not hold."""
        plan = None if self.draw else self.guesses.own_plan()
        return (
            self.with_example_guesses(plan)
            if plan and plan not in (self.plan, *self.pinned)
            else None
        )

    def unused_entries(self) -> Copy:
        """The one of form and grid that is switched off, if it holds work that is nowhere else."""
        if self.grid.on:
            is_in_grid = self.grid.rows("cells")[:1] == [self.form.typed]
            is_spare = self.form_is_example() or is_in_grid or not self.form.typed
            part, is_own = "form.", not is_spare
        else:
            is_synthetic = self.loaded and self.loaded.origin.startswith("synthetic")
            part, is_own = "grid.", self.grid.has_own_text() and not is_synthetic
        return {key: value for key, value in self.copy().items() if is_own and key.startswith(part)}

    def _entries(self) -> Entries:
        """An example's are left out."""
        grid, form = self.grid, {} if self.form_is_example() else self.form.typed
        rows = ([], []) if grid.on and self.example_title() else (grid.tables, grid.tiers)
        layout = self.form.by_totals, grid.on, grid.shape, grid.by
        return Entries(form, *layout, list(rows[0]), list(rows[1]), list(self.rounds))

    def _show_entries(self, entries: Entries, *, no_overlap: bool) -> None:
        self.form.fill(entries.form)
        self.form.by_totals, self.rounds = entries.form_by_totals, tuple(entries.rounds)
        self.grid.start(shape=entries.shape, by=entries.by or "")
        self.grid.update(on=entries.grid_is_on, tables=entries.tables, tiers=entries.tiers)
        self.grid.vouch_for_rows(no_overlap)

    def study_to_save(self) -> Study:
        """At whatever stage it is. An example's counts never go into a study of the user's own."""
        entries = self._entries() if self.unused_entries() else None
        study = replace(self.study_before_counts(self.own_draw()), entries=entries)
        has_plans = self.plan or self.pinned or self.unadopted_plan()
        is_own = has_plans or entries or self.own_draw() or self.words["study"].strip()
        if not self.has_entries() or (is_own and self.example_title()):
            return study
        try:
            counts, settings = self._inputs()
        except InputError:  # The settings have been read, so it is the counts.
            return replace(study, entries=self._entries())
        return replace(
            study, labels=self.labels(), counts=counts, settings=settings, draw=self.draw
        )

    def study_before_counts(self, draw: Draw | None) -> Study:
        labels, settings = self.own_labels(), self.settings.read()
        kept = self.loaded.data.corrections if self.loaded else self.corrections
        plans = self.plan, self.pinned
        return Study(None, labels, *plans, settings=settings, draw=draw, corrections=kept)

    def start_review(self, draw: Draw) -> None:
        """A first draw begins a study. Its plans and names stay, and any counts were another's."""
        plans = {"plan": self.plan, "pinned": self.pinned}
        self.load(None)
        self.update(draw=draw, **plans)
        self.guesses.hold()
        self.settings.set(sampling="by_signal" if draw.sampling == "by_signal" else "simple")

    def _forget_the_last_study(self, coming: StudyCounts | None) -> None:
        """Nothing of one study may reach another's output."""
        if coming and coming.draw and coming.draw.follows(self.draw):
            return  # It is the same study, further on.
        self.settings.reset("reference", "review_sensitivity", "review_specificity", "threshold")
        if not (last := self.own_counts()):
            return  # With no counts of the user's own, what they have set is for those to come.
        self.settings.reset("sampling", "known_ppv")
        if coming and coming.population == last.population:
            return  # It is the same registry, with more of it reviewed.
        self.reset("plan", "pinned", "corrections")
        self.report.reset("width", "bands")
        if self.loaded and self.loaded.origin in ("file", "link"):  # The names came with it.
            self.words.reset()

    def load(self, loaded: Loaded | None, grid_shape: str | None = None) -> None:
        """One table of six cells goes to the form, unless a ``grid_shape`` is asked for."""
        data = loaded.data if loaded else None
        self._forget_the_last_study(data)
        self.update(loaded=loaded, rounds=data.rounds if data else (), draw=data and data.draw)
        if data and (data.corrections.period_order or data.corrections.period_unit):
            self.time_periods(data.ordered_labels, data.corrections.period_unit)
        passing.link_error = None
        shown = data and data.without_pending
        row = six_cell_row(shown.tables[0]) if shown and not (shown.by or grid_shape) else None
        self.form.fill(row or {})
        self.grid.on = bool(grid_shape or (data and not row))
        if data and shown and not row:
            self.grid.show(shown, grid_shape or "cells")
            self.grid.vouch_for_rows(data.no_overlap)
        else:
            self.grid.start(shape=grid_shape or "cells")

    def open(self, study: Study, origin: str) -> None:
        """Put a saved or linked study in the place of all else."""
        counts = study.counts
        is_example = counts == EXAMPLE.data and study.labels.study == EXAMPLE_TITLE
        self.load(EXAMPLE if is_example else Loaded(counts, origin) if counts else None)
        self.update(plan=study.plan, pinned=study.pinned, draw=study.draw)
        self.corrections = replace(study.corrections, period_order=(), period_unit=None)
        if study.entries:
            self._show_entries(study.entries, no_overlap=bool(counts and counts.no_overlap))
        self.settings.set(**vars(study.settings))
        # Left unset, the page would take the earliest period.
        if (
            counts
            and study.settings.reference is None
            and counts.part_labels[0] != counts.ordered_labels[0]
        ):
            self.settings.set(reference=counts.part_labels[0])
        for name, text in vars(study.labels).items():
            self.words[name] = "" if text in (getattr(Labels, name), EXAMPLE_TITLE) else text
        self.report.show(counts.subgroups if counts else None)
        self.guesses.reset()
        if study.plan:
            self.guesses.show(study.plan)


def _with_history(
    typed: StudyCounts,
    loaded: Loaded | None,
    rounds: tuple[int, ...],
    draw: Draw | None,
    no_overlap: bool,
) -> StudyCounts:
    """Counts as they were loaded bring all that came with them. Edited, they keep only their rounds."""
    if loaded and typed.without_pending == loaded.data.without_pending:
        typed = loaded.data
    elif loaded and loaded.data.parts:
        return replace(joined.edited(loaded.data, typed), no_overlap=no_overlap)
    return joined.with_rounds(replace(typed, no_overlap=no_overlap), rounds, draw)


def _analysed(counts: StudyCounts, chosen: Settings) -> Result:
    if len(counts.tiers) < LONG_ANALYSIS:
        return analyze_counts(counts, chosen, earlier=passing.latest_result)
    with st.empty():
        result = analyze_counts(
            counts,
            chosen,
            earlier=passing.latest_result,
            progress=lambda step: st.caption(f"{step}…"),
        )
        st.empty()
    return result


draft = StudyDraft()
