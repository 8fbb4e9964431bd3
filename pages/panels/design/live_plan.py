"""The plan's sentence and chart, which follow a slider while it moves.

Streamlit hears of a slider only when it is released. So the answer at each step of each slider is
sent ahead, and live_plan.js looks it up.
"""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from anchorcrc_core import InputError
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.presentation.planning.aims import Aim
from anchorcrc_core.presentation.planning.plan_frames import Frame, PlanChart
from anchorcrc_core.presentation.planning.plans import aim_of
from pages.common import widgets
from pages.common.session import remembered, value_of
from pages.draft.design_inputs import TOTAL
from pages.draft.study_draft import draft
from pages.panels.design import design_controls
from pages.panels.design.design_controls import GUESS_SLIDERS, RATE, STEPS, if_valid
from pages.shell import lifetimes

_HERE = Path(__file__)
_mount = st.components.v2.component(
    "live_plan",
    js="".join(_HERE.with_name(n).read_text("utf-8") for n in ("plan_chart.js", "live_plan.js")),
    css=_HERE.with_suffix(".css").read_text("utf-8"),
    isolate_styles=False,
)


def _within_budget(design: AnyDesign) -> Aim | None:
    reviews = draft.guesses.affordable(design)
    return draft.aim_for(design, reviews) if reviews else None


def _chart(plan: AnyPlan) -> PlanChart:
    guesses, design = draft.guesses, plan.design
    return PlanChart(
        aim_of(plan, draft.labels()),
        top_rate=design_controls.top_rate(design),
        known_ppv=guesses.known_ppv,
        affordable=if_valid(_within_budget, design),
    )


def _or_the_problem(frame: Callable[[int], Frame], step: int) -> Frame:
    try:
        return frame(step)
    except InputError as error:
        return {"problem": str(error)}


class LivePlan:
    def __init__(self, plan: AnyPlan) -> None:
        self._plan = plan
        self._chart = _chart(plan)
        self._reword = draft.labels().rewording(plan)
        self._frame = self._reword(self._chart.frame() | self._chart.plan_frame(plan))
        # By label: the step that each slider is at, and the frame at any of its steps.
        self._sliders: dict[str, tuple[float, Callable[[int], Frame]]] = {
            RATE: (design_controls.rate_step(plan.design), self._at_rate)
        } | {
            GUESS_SLIDERS[name]: (draft.guesses[name], partial(self._at_guess, name))
            for name in design_controls.guess_sliders()
            if draft.guesses.aim == TOTAL  # Other aims take too long at every step of a guess.
        }

    def _reviews_at(self, step: float) -> int:
        return design_controls.reviews_at(step, self._chart.top_rate, self._plan.design.population)

    def _at_rate(self, step: int) -> Frame:
        plan = draft.guesses.plan_for(self._plan.design, self._reviews_at(step))
        return self._reword(self._chart.plan_frame(plan))

    def _at_guess(self, name: str, step: int) -> Frame:
        design = draft.guesses.design(**{name: step * 100 / STEPS})
        plan = draft.guesses.plan_for(design, self._plan.sample_size)
        chart = replace(self._chart, aim=aim_of(plan, self._chart.aim.labels))
        return self._reword(chart.frame() | chart.plan_frame(plan))

    def _basis(self, label: str) -> str:
        """A name for all else that a slider's frames depend on, so that stale ones are never shown."""
        own = {RATE: "reviews"} | {words: name for name, words in GUESS_SLIDERS.items()}
        others = draft.guesses.values() | {own[label]: None}
        text = repr((others, self._chart.aim.labels, self._chart.top_rate))
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]

    def show_sentence(self) -> None:
        sliders = {
            label: {"step": step, "basis": self._basis(label)}
            for label, (step, _) in self._sliders.items()
        }
        _mount(key="plan_words", data={"part": "words", "frame": self._frame, "sliders": sliders})

    def _clicked(self) -> None:
        if (step := value_of("plan_chart").get("step")) is not None:
            draft.guesses.reviews = self._reviews_at(min(max(step, 0), STEPS))

    def show_chart(self) -> None:
        name = widgets.download_name("precision", of_study=not draft.example_title())
        data = {"part": "chart", "rate": RATE, "file": f"{name}.{draft.chart_format}"}
        _mount(key="plan_chart", data=data, on_step_change=self._clicked)

    def send_ahead(self) -> None:
        """Call this last: the page is painted while the frames are worked out."""
        if not lifetimes.has_browser():
            return
        for place, (label, (_, frame)) in enumerate(self._sliders.items()):
            basis = self._basis(label)
            frames = remembered(f"frames_{place}", (label, basis), partial(_every_step, frame))
            data = {"part": "ahead", "label": label, "basis": basis, "frames": frames}
            _mount(key=f"plan_ahead_{place}", data=data)


def _every_step(frame: Callable[[int], Frame]) -> list[Frame]:
    return [_or_the_problem(frame, step) for step in range(STEPS + 1)]
