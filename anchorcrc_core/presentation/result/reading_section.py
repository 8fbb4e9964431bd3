"""How the files were read: a line for each column in use."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from anchorcrc_core.model.checks import listed, plural, quoted
from anchorcrc_core.model.imports import Line
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import Subgroup
from anchorcrc_core.presentation.elements.blocks import Place, Section
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.study import Study

PERIOD, AGE, REPORTED_BY = "Period", "Age", "Reported by"

_MOST_LEVELS = 12


def period_line(data: StudyCounts) -> Line | None:
    if not data.is_series:
        return None
    timeline, labels = data.timeline, data.ordered_labels
    unit = "period" if timeline.unit == "label" else timeline.unit
    words = f"{plural(len(labels), unit)}, from {labels[0]} to {labels[-1]}"
    if timeline.unit == "period" or timeline.doubt:
        words = f"{plural(len(labels), unit)}, from the earliest: {listed(labels)}"
    elif (span := max(timeline.places) - min(timeline.places)) != len(labels) - 1:
        step = "" if timeline.unit == "label" else f" {unit}s"
        ends = f"from {labels[0]} to {labels[-1]}"
        words = f"{plural(len(labels), 'period')}, {ends}, which are {span:g}{step} apart"
    columns = data.imported and data.imported.columns
    doubt = f". Read {timeline.doubt}; not confirmed" if timeline.doubt else ""
    return Line((columns and columns.period) or "period", PERIOD, words + doubt)


def _levels(subgroup: Subgroup, *, with_counts: bool) -> str:
    people = Counter[int]()
    for cell in subgroup.cells:
        people[cell.level] += sum(cell.counts)
    levels = [
        f"{name} {people[i]:,}" if with_counts else name for i, name in enumerate(subgroup.levels)
    ]
    more = f", and {len(levels) - _MOST_LEVELS} more" if levels[_MOST_LEVELS:] else ""
    return ", ".join(levels[:_MOST_LEVELS]) + more


def _lines(data: StudyCounts, *, with_counts: bool) -> Iterator[Line]:
    yield from data.imported.lines if data.imported else ()
    yield from filter(None, [period_line(data)])
    for subgroup in data.subgroups.columns if data.subgroups else ():
        assert data.subgroups
        is_age = subgroup.column == data.subgroups.age
        words = is_age and with_counts and data.subgroups.age_as_read
        part = AGE if is_age else REPORTED_BY
        yield Line(subgroup.column, part, words or _levels(subgroup, with_counts=with_counts))


def lines(data: StudyCounts, *, with_counts: bool = True) -> list[Line]:
    def with_recodes(line: Line) -> Line:
        recodes = [
            f"{quoted(value)} as {quoted(new)}"
            for column, value, new in data.corrections.recodes
            if column == line.column and value != new
        ]
        more = f", and {len(recodes) - _MOST_LEVELS} more" if recodes[_MOST_LEVELS:] else ""
        said = f". Corrected: {', '.join(recodes[:_MOST_LEVELS])}{more}" if recodes else ""
        return line._replace(words=line.words + said)

    return list(map(with_recodes, _lines(data, with_counts=with_counts)))


def section(study: Study) -> Section | None:
    data = study.analysis.data
    if not (data.imported and data.imported.lines):
        return None
    header, rows = (
        ["Column", "Its part", "As it was read"],
        lines(data, with_counts=study.subgroup_counts),
    )
    return Section(
        key="reading",
        name="Reading",
        heading="How the files were read",
        caption="The columns of the record files that were used, and the values found in each",
        finding="",
        places=Place.TERMINAL | Place.REPORT,
        build=lambda: [Table(header, rows)],
        frame=lambda: pd.DataFrame(rows, columns=["column", "part", "as_read"]),
    )
