"""All that the Design page shows of a plan, as plain values that a browser can paint."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.plan import Design
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.charts import Line, Mark
from anchorcrc_core.presentation.planning import plans
from anchorcrc_core.presentation.planning.aims import Aim

Frame = dict[str, Any]


@dataclass(frozen=True)
class PlanChart:
    """What stays the same while the number of reviews changes."""

    aim: Aim
    top_rate: float
    known_ppv: bool
    affordable: Aim | None  # The plan that the budget buys.

    @cached_property
    def _lines(self) -> list[Line]:
        return plans.lines_of(self.aim, self.top_rate, known_ppv=self.known_ppv)

    def frame(self) -> Frame:
        aim, design, goal = self.aim, self.aim.design, self.aim.goal
        assumed = plans.assumed_signals(design) if isinstance(design, Design) else ""
        lines = [
            {"name": name, "x": x.tolist(), "y": y.round(3).tolist(), "colour": ink, "dash": dash}
            for name, x, y, ink, dash, _ in self._lines
        ]
        return {
            "lines": lines,
            "titles": ["Charts reviewed (share of the registry)", aim.y_title],
            "population": design.population,
            "right": max(float(line.x[-1]) for line in self._lines),
            "note": " ".join(filter(None, [aim.about_the_curves, assumed])),
            "target": goal and {"at": goal.at, "text": f"{goal.text}: {aim.reviews_needed}"},
            "budget": self.affordable
            and {
                "at": self.affordable.plan.sample_size,
                "text": f"Budget: {self.affordable.reviews}",
            },
        }

    def plan_frame(self, plan: AnyPlan) -> Frame:
        aim = plans.aim_of(plan, self.aim.labels)
        table = aim.table and aim.table.without("People").without("Guessed share of cases")
        return {
            "problem": "",
            "sentence": aim.sentence,
            "caution": aim.caution,
            "mark": Mark(plan.sample_size, *aim.mark, palette.BLUE)._asdict(),
            "top": aim.top(self._lines),
            "table": table.to_html() if table else "",
        }
