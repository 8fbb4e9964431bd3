"""An analysis as the query of a URL."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from urllib.parse import urlencode

from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.checks import MAX_SEED, InputError, quoted, typed_count
from anchorcrc_core.counts import CELL_MEANINGS, CellCounts, cell_name
from anchorcrc_core.labels import Labels
from anchorcrc_core.strata import StudyCounts
from anchorcrc_core.study import Study

MAX_LENGTH = 8000

_SETTINGS = ("level", "ppv", "draws", "seed", "headline", "sampling", "imputation")
_LABELS = ("study", "outcome", "population", "signal_stream", "anchor_stream")
_NO_PPV = "none"


def to_query(study: Study) -> str:
    def listed(counts: CellCounts) -> str:
        return ",".join(map(str, counts.as_tuple()))

    counts = study.result.data
    if not counts.by:
        pairs = [("counts", listed(counts.cells))]
    else:
        pairs = [("group", f"{listed(each.cells)},{label}") for label, each in counts.items()]
    values = (_NO_PPV if v is None else str(v) for v in asdict(study.result.settings).values())
    pairs += zip(_SETTINGS, values, strict=False)
    pairs += [(k, v) for k, v in asdict(study.labels).items() if v != getattr(Labels, k)]
    # The version comes last, so that a link which a mail program has cut short is noticed.
    query = urlencode([*pairs, ("v", "1")], safe=",")
    if len(query) > MAX_LENGTH:
        raise InputError("This analysis is too large for a link. Save it as a file instead.")
    return query


def _table(cells: Sequence[str]) -> CellCounts:
    if len(cells) != len(CELL_MEANINGS):
        raise InputError(f"It has {len(cells)} counts where six are needed.")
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


def from_query(query: Mapping[str, Sequence[str]]) -> Study:
    """The study in a parsed query. Nothing that is missing or wrong falls back to a default."""
    try:
        if missing := [name for name in ("v", *_SETTINGS) if name not in query]:
            raise InputError(f"It seems to have been cut short: {quoted(missing[0])} is missing.")
        if list(query["v"]) != ["1"]:
            raise InputError("It was cut short, or made by a newer anchorcrc.")
        for name, values in query.items():
            if name not in ("v", "counts", "group", *_SETTINGS, *_LABELS):
                raise InputError(f"It has an unknown part, {quoted(name)}.")
            if len(values) > 1 and name != "group":
                raise InputError(f"It gives {quoted(name)} twice.")
        level, ppv, draws, seed, *choices = (query[name][0] for name in _SETTINGS)
        settings = Settings(
            _number(level, "The confidence level"),
            None if ppv == _NO_PPV else _number(ppv, "The known PPV"),
            typed_count(draws, "The number of draws"),
            typed_count(seed, "The seed", MAX_SEED),
            *choices,
        )
        labels = Labels(**{name: query[name][0] for name in _LABELS if name in query})
        return Study(analyze_counts(_counts(query), settings), labels)
    except InputError as error:
        raise InputError(f"This link cannot be opened. {error} Ask for the link again.") from None
