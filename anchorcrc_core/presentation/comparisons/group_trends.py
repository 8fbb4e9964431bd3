"""The section about groups within periods: each group's course over time."""

from functools import partial

import pandas as pd

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.comparisons.comparison_sections import Share, over_time
from anchorcrc_core.presentation.comparisons.comparison_tables import quantity_columns
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.blocks import Place, Section
from anchorcrc_core.presentation.elements.charts import Series
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import abridged, interval_heading
from anchorcrc_core.study import Study

_LOOKS = (
    (palette.BLUE, "solid"),
    (palette.ORANGE, "dash"),
    (palette.GREEN, "dot"),
    (palette.MISS, "dashdot"),
    (palette.SIGNALS, "longdash"),
)


def _prevalence(period: Result, group: str) -> Quantity | None:
    return period.groups[group].prevalence if group in period.groups else None


def _finding(result: Result) -> str:
    clauses = changes.verdicts(result.group_trends, "group", changes.TREND_WORDS)
    what = f"Prevalence{Scale.of(result).among}"
    return f"{what} {clauses}." if clauses and changes.is_in_known_order(result) else ""


def _chart(result: Result) -> Series | None:
    """More lines than that could not be told apart."""
    if len(result.group_trends) > len(_LOOKS) or not any(result.group_trends.values()):
        return None
    shares: list[Share] = [
        (abridged(group, 24), partial(_prevalence, group=group), colour, dash)
        for group, (colour, dash) in zip(result.group_trends, _LOOKS, strict=False)
    ]
    return over_time(result, "Prevalence", shares, Scale.of(result))


def _table(result: Result) -> Table:
    scale, rows = Scale.of(result), []
    for group, slope in result.group_trends.items():
        own = [
            (k, each.groups[group]) for k, each in result.periods.items() if group in each.groups
        ]
        ends = (f"{scale.with_interval(each.prevalence)} in {k}" for k, each in own[:1] + own[-1:])
        rows.append(
            [group, *(list(ends) or [numbers.MISSING] * 2), scale.change_with_interval(slope)]
        )
    first, last = (scale.heading(f"{end} prevalence") for end in ("First", "Last"))
    header = ["Group", first, last, f"Trend ({scale.change_unit} {changes.trend_unit(result)})"]
    note = f"In brackets: {interval_heading(result)}s. The trends are crude. They are anchorcrc's addition."
    return Table(header, rows, numeric=(1, 2, 3), note=note)


def _frame(result: Result) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "group": group,
            "period": label,
            "people": table.data.population,
            "reviewed": table.data.reviewed,
        }
        | quantity_columns(cases=table.headline, prevalence=table.prevalence, trend=slope)
        for group, slope in result.group_trends.items()
        for label, period in result.periods.items()
        if (table := period.groups.get(group))
    )


def section(study: Study) -> Section | None:
    if not (result := study.analysis).group_trends or len(result.periods) < 2:
        return None
    return Section(
        key="group_trends",
        name="Groups over time",
        heading="Each group over time",
        finding=_finding(result),
        places=Place.PAGE | Place.TERMINAL | Place.MAIN | Place.RESULTS,
        caption=f"Prevalence of {study.labels.outcome} in each group, from the first period to the last",
        build=lambda: [_chart(result), _table(result)],
        frame=lambda: _frame(result),
        assumes_faultless_review=True,
    )
