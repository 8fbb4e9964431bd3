"""A chart's figures as a table, for an export that has no pictures."""

from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.charts import Chart, Curves, Flow, Forest, Series, Story
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import capitalised
from anchorcrc_core.render.layout.axes import tick_text

_MOST_POINTS = 12  # Of a smooth series.


def _flow_rows(flow: Flow, depth: int = 0, parent: int | None = None) -> list[list[str]]:
    """Each box is followed by those under it, indented."""
    rows = []
    for place, node in enumerate(flow.rows[depth] if depth < len(flow.rows) else ()):
        if node.parent == parent:
            rows.append([" " * 4 * depth + capitalised(node.name), node.count])
            rows += _flow_rows(flow, depth + 1, place)
    return rows


def _series_table(series: Series) -> Table:
    def written(value: float) -> str:
        text = numbers.significant(value)
        return text if text == numbers.MISSING else text + series.y_suffix

    names = series.ticks or [tick_text(round(x, 2)) + series.x_suffix for x in series.x]
    step = 1 if series.ticks else -(-len(names) // _MOST_POINTS)
    header, columns = [series.x_title], [list(names)]
    for track in series.tracks:
        header += [track.name, *(("Lower limit", "Upper limit") if track.limits else ())]
        columns += [list(map(written, values)) for values in (track.y, *(track.limits or ()))]
    rows = list(zip(*columns, strict=True))[::step]
    return Table(header, rows, numeric=range(1, len(header)), note=series.y_title)


def chart_table(chart: Chart) -> Table:
    match chart:
        case Story():
            rows = [[step.name, step.text.removeprefix("= ")] for step in chart.steps]
            return Table(
                ["Step", "Count"], rows, numeric=(1,), styles=[""] * (len(rows) - 1) + ["strong"]
            )
        case Flow():
            return Table(["Who", "Count"], _flow_rows(chart), numeric=(1,))
        case Forest():
            rows = [[f"{row.name} {row.detail}".strip(), row.text] for row in chart.rows]
            return Table(["", chart.title], rows, styles=[row.style for row in chart.rows])
        case Series():
            return _series_table(chart)
        case Curves():
            texts = [mark.text for mark in (chart.rule, *chart.marks) if mark]
            return Table([chart.x_title], [[text] for text in texts + [b.name for b in chart.bars]])
