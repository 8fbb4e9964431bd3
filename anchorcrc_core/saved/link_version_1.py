"""Links of version 1, which spell out six counts or groups, the settings and the labels."""

from collections.abc import Mapping, Sequence

from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.model.checks import MAX_SEED, InputError, plural, quoted, typed_count
from anchorcrc_core.model.counts import CELL_MEANINGS, CellCounts, cell_name
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.study import Study

_SETTINGS = ("level", "ppv", "draws", "seed", "headline", "sampling", "imputation")
_LABELS = ("study", "outcome", "population", "signal_stream", "anchor_stream")
_NO_PPV = "none"


def _table(cells: Sequence[str]) -> CellCounts:
    if len(cells) != len(CELL_MEANINGS):
        raise InputError(f"It has {plural(len(cells), 'count')} where six are needed.")
    return CellCounts(*map(typed_count, cells, map(cell_name, CELL_MEANINGS)))


def _counts(query: Mapping[str, Sequence[str]]) -> StudyCounts:
    if ("counts" in query) == ("group" in query):
        raise InputError("It should hold either six counts or groups.")
    if "counts" in query:
        return StudyCounts.one(_table(query["counts"][0].split(",")))
    entries = [entry.split(",", 6) for entry in query["group"]]
    groups = {entry[-1]: _table(entry[:-1]) for entry in entries}
    if len(groups) < len(entries):
        raise InputError("It names a group twice.")
    return StudyCounts.several(groups)


def _number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name} is {quoted(text)}; it must be a number.") from None


def study_in(query: Mapping[str, Sequence[str]]) -> Study:
    if missing := [name for name in _SETTINGS if name not in query]:
        raise InputError(f"It seems to have been cut short: {quoted(missing[0])} is missing.")
    for name, values in query.items():
        if name not in ("v", "counts", "group", *_SETTINGS, *_LABELS):
            raise InputError(f"It has an unknown part, {quoted(name)}.")
        if len(values) > 1 and name != "group":
            raise InputError(f"It gives {quoted(name)} twice.")
    level, ppv, draws, seed, headline, sampling, imputation = (query[name][0] for name in _SETTINGS)
    settings = Settings(
        _number(level, "The confidence level"),
        None if ppv == _NO_PPV else _number(ppv, "The known PPV"),
        typed_count(draws, "The number of draws"),
        typed_count(seed, "The seed", MAX_SEED),
        headline,
        sampling,
        imputation,
    )
    labels = Labels(**{name: query[name][0] for name in _LABELS if name in query})
    return Study(analyze_counts(_counts(query), settings), labels)
