"""A study's counts: its tables of tiers, and what is known of how they came about."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise, repeat, starmap

from anchorcrc_core.model import checks
from anchorcrc_core.model.checks import InputError, whole_number
from anchorcrc_core.model.corrections import UNCORRECTED, Corrections
from anchorcrc_core.model.counts import (
    MAX_GROUPS,
    UNDIVIDED,
    CellCounts,
)
from anchorcrc_core.model.draw_record import MAX_ROUNDS, Draw, Round, stratum_name
from anchorcrc_core.model.imports import Import, ListChanges
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.periods import Timeline, read_timeline
from anchorcrc_core.model.review import Progress
from anchorcrc_core.model.strata import (
    TableLike,
    Tier,
    TierTable,
    Totals,
    distinct_labels,
    side_named,
)
from anchorcrc_core.model.subgroups import Subgroups, stacked_streams


@dataclass(frozen=True)
class StudyCounts(Totals):
    """All of a study's counts: one table, or one for each group or period.

    Attributes
    ----------
    by : str
        ``"group"``, ``"period"``, or ``""`` for one table.
    labels, tables : tuple
        Each table's label, and the tables, whose ``tiers`` hold the counts.
    rounds : tuple of int
        How many records each round of review drew, if there were several.
    draw : Draw or None
        The record of the last round's draw, if the counts came with one.
    no_overlap : bool
        Whether it is settled that no person is in two rows: by records, or by the user's word.
    imported : Import or None
        How the files were read, if the counts came from records.
    stopped : bool
        Whether review ended at its target, so that the pending charts will not be read.
    closed : str or None
        If review was closed for a reason other than its results: that reason, which may be empty.
    within : tuple
        With groups within periods, each table's period and group. Its label is then as in "2020: North".
    subgroups : Subgroups or None
        The same people by each column to report by, if the counts came from records.
    streams : Subgroups or None
        The same people by each signal stream, if the records had several.
    parts : tuple of StudyCounts
        If whole studies were joined: each group or period as it was alone, with its own draw and review.
    joining_notes : tuple of Notice
        What could not be kept when they were joined.
    sampling : str or None
        Of such a part: its sampling design, if that is not the joined study's setting.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, analyze
    >>> analyze(CRISP).data.population
    1029
    """

    by: str
    labels: tuple[str, ...]
    tables: tuple[TierTable, ...]
    rounds: tuple[int, ...] = ()
    draw: Draw | None = None
    no_overlap: bool = False
    imported: Import | None = None
    stopped: bool = False
    subgroups: Subgroups | None = None
    within: tuple[tuple[str, str], ...] = ()
    corrections: Corrections = UNCORRECTED
    parts: tuple["StudyCounts", ...] = ()
    joining_notes: tuple[Notice, ...] = ()
    sampling: str | None = None
    closed: str | None = None
    streams: Subgroups | None = None

    def __post_init__(self) -> None:
        kind = self.by and checks.one_of(self.by, "The kind of tables", ("group", "period"))
        most = MAX_GROUPS if kind else 1
        counted = "groups in all the periods together" if self.within else f"{kind or 'table'}s"
        whole_number(len(self.tables), f"The number of {counted}", 1, most)
        whole_number(len(self.rounds), "The number of rounds", 0, MAX_ROUNDS)
        rounds = tuple(whole_number(size, "A round's size", 1) for size in self.rounds)
        if self.draw:
            rounds = self.draw.rounds if len(self.draw.rounds) > 1 else ()
        object.__setattr__(self, "rounds", rounds)
        object.__setattr__(self, "labels", distinct_labels(self.labels, kind))
        object.__setattr__(self, "tables", tuple(self.tables))
        if not kind and not self.has_tiers:  # Six cells have no rows that could overlap.
            object.__setattr__(self, "no_overlap", False)
        if kind != "period":  # Periods are never added up.
            self._check_size()
        if self.corrections:
            _ = self.timeline  # It refuses an order or a unit that does not fit the labels.
        for columns in filter(None, (self.subgroups, self.streams)):
            columns.check_sums([tier.counts for tier in self.tiers])

    @classmethod
    def one(cls, table: TableLike) -> "StudyCounts":
        return cls("", ("",), (TierTable.of(table),))

    @classmethod
    def several(cls, tables: Mapping[str, TableLike], by: str = "group") -> "StudyCounts":
        if not isinstance(tables, Mapping):
            raise InputError(f"{by}s must map each {by}'s label, as text, to its CellCounts.")
        return cls(by, tuple(tables), tuple(map(TierTable.of, tables.values())))

    @classmethod
    def nested(cls, periods: Mapping[str, Mapping[str, TableLike]]) -> "StudyCounts":
        """Groups within periods. Each period is the total of its groups."""
        parts = dict(
            zip(distinct_labels(periods, "period"), map(cls.several, periods.values()), strict=True)
        )
        within = tuple((period, group) for period, part in parts.items() for group in part.labels)
        tables = tuple(table for part in parts.values() for table in part.tables)
        return cls("period", tuple(starmap(stratum_name, within)), tables, within=within)

    @property
    def tiers(self) -> tuple[Tier, ...]:  # type: ignore[override]
        return tuple(tier for table in self.tables for tier in table.tiers)

    @property
    def has_tiers(self) -> bool:
        """Whether any table is other than the paper's."""
        return any(table.paper_cells is None for table in self.tables)

    @property
    def is_total(self) -> bool:
        """Whether its tables are parts of one registry, and add up."""
        return self.by == "group"

    @property
    def is_series(self) -> bool:
        """Whether its tables are one registry at several times. They have no total."""
        return self.by == "period"

    @property
    def studies(self) -> tuple["StudyCounts", ...]:
        """Those that each had a sample and a review of their own: just this one, unless it is joined."""
        return tuple(study for part in self.parts for study in part.studies) or (self,)

    @property
    def draws(self) -> list[Draw]:
        """The record of every round of those studies."""
        return [each.draw for study in self.studies for each in study.history if each.draw]

    @property
    def is_interim(self) -> bool:
        if self.parts:
            return any(part.is_interim for part in self.parts)
        return bool(self.pending or self.second_readings_pending) and not self.has_ended

    @property
    def has_ended(self) -> bool:
        """Whether the charts that are unread will stay so."""
        return self.stopped or self.closed is not None

    @property
    def second_readings_pending(self) -> int:
        return self.progress.second_readings_pending if self.progress else 0

    @property
    def progress(self) -> Progress | None:
        return self.imported.progress if self.imported else None

    @property
    def record_warnings(self) -> tuple[Notice, ...]:
        return self.imported.warnings if self.imported else ()

    @property
    def unsure(self) -> int:
        """Of those that count as not found."""
        return sum(each.progress.unsure for each in self.studies if each.progress)

    @property
    def lost(self) -> int:
        """Of those that count as not found, the charts that nobody saw."""
        return self.not_found - self.unsure

    @property
    def not_found_in_words(self) -> str:
        return "not found or unsure" if self.unsure else "not found"

    @property
    def cells_alone(self) -> CellCounts | None:
        """The six cells, if the study is just the paper's table."""
        return None if self.by else self.tables[0].paper_cells

    @property
    def latest(self) -> "StudyCounts":
        """The registry as it last stood: the whole of it, or its last period."""
        return self.apart()[self.ordered_labels[-1]] if self.is_series else self

    @property
    def without_pending(self) -> "StudyCounts":
        """Its tables alone, as they can be typed: charts yet to be read count as not sampled."""
        tables = (
            TierTable(
                tuple(
                    replace(t, not_sampled=t.not_sampled + t.pending, pending=0) if t.pending else t
                    for t in table.tiers
                )
            )
            for table in self.tables
        )
        return StudyCounts(self.by, self.labels, tuple(tables), within=self.within)

    @property
    def without_known(self) -> "StudyCounts":
        """Those from whom the sample was drawn."""
        if not self.known:
            return self
        nobody = (Tier(UNDIVIDED, 0, 0, 0),)
        tiers = (tuple(t for t in table.tiers if not t.is_known) or nobody for table in self.tables)
        parts = tuple(part.without_known for part in self.parts)
        tables = tuple(map(TierTable, tiers))
        return replace(self, tables=tables, subgroups=None, streams=None, parts=parts)

    @cached_property
    def tables_of_parts(self) -> dict[str, range]:
        """The positions in ``tables`` of each group, or of each period's one or more."""
        labels = [period for period, _ in self.within] or self.labels
        ends = accumulate(Counter(labels).values(), initial=0)
        return dict(zip(dict.fromkeys(labels), starmap(range, pairwise(ends)), strict=True))

    @property
    def part_labels(self) -> tuple[str, ...]:
        return tuple(self.tables_of_parts)

    @property
    def group_labels(self) -> tuple[str, ...]:
        """Each table's group. Empty if there are none."""
        return self.labels if self.is_total else tuple(group for _, group in self.within)

    def apart(self) -> dict[str, "StudyCounts"]:
        """Each group or period alone.

        It came in the study's rounds, which limit what holds for it, unless it was a study of its own.
        """
        origins = self.parts or repeat(replace(self, imported=None, subgroups=None, streams=None))
        parts = {}
        for (label, own), origin in zip(self.tables_of_parts.items(), origins, strict=False):
            parts[label] = replace(
                origin,
                by="group" if self.within else "",
                labels=self.group_labels[own.start : own.stop] if self.within else ("",),
                tables=self.tables[own.start : own.stop],
                # Each period has its own subgroups. Those of groups are reported for their total.
                subgroups=self.subgroups_of(label) if self.is_series else None,
                streams=self._of_part(self.streams, label)
                if self.is_series and self.streams
                else origin.streams,
                within=(),
            )
        return parts

    def subgroups_of(self, label: str) -> Subgroups | None:
        return self.subgroups and self._of_part(self.subgroups, label)

    @property
    def shared_streams(self) -> Subgroups | None:
        """Its own, or those that every study of a joined total has."""
        if not (self.parts and self.is_total):
            return self.streams
        parts = zip(self.tiers_of_tables, self.parts, strict=True)
        return stacked_streams([(tiers.start, part.streams) for tiers, part in parts])

    @property
    def finer_counts(self) -> list[Subgroups]:
        """All that it holds by subgroup or by stream."""
        return list(filter(None, [self.subgroups, *(each.streams for each in self.studies)]))

    def _of_part(self, columns: Subgroups, label: str) -> Subgroups:
        tiers, own = self.tiers_of_tables, self.tables_of_parts[label]
        return columns.of_tiers(range(tiers[own[0]].start, tiers[own[-1]].stop))

    @property
    def tiers_of_tables(self) -> list[range]:
        """Each table's positions in ``tiers``."""
        ends = accumulate((len(table.tiers) for table in self.tables), initial=0)
        return list(starmap(range, pairwise(ends)))

    @property
    def history(self) -> list[Round]:
        """What is known of each round's draw. Empty if nobody has said anything of the draw."""
        return self.draw.history if self.draw else list(map(Round, self.rounds))

    @property
    def list_changes(self) -> ListChanges | None:
        return self.imported.list_changes if self.imported else None

    @property
    def ever_drawn(self) -> int:
        """With those who have since been removed from the list."""
        changes = self.list_changes
        return self.drawn + (changes.left_sampled if changes and changes.were_removed else 0)

    @property
    def is_as_drawn(self) -> bool:
        """Whether the record is of these very counts: not of one group of them, or since edited."""
        changes = self.list_changes
        removed = changes.left - changes.left_known if changes and changes.were_removed else 0
        totals = self.population - self.known + removed, self.ever_drawn
        return self.draw is not None and (self.draw.population, self.draw.drawn) == totals

    @property
    def steered_rounds(self) -> list[Round]:
        """The later rounds that earlier results guided, or may have."""
        later = (each for study in self.studies for each in study.history[1:])
        return [each for each in later if each.guided is not False]

    @property
    def tier_kinds(self) -> list[int]:
        """A number for each tier, which tiers of the same name in other groups share."""
        if not self.is_total:
            return list(range(len(self.tiers)))
        kinds: dict[object, int] = {}
        names = ((side_named(t.name), t.name.casefold(), t.signalled) for t in self.tiers)
        keys = ((name if side is None else side, signalled) for side, name, signalled in names)
        return [kinds.setdefault(key, len(kinds)) for key in keys]

    @cached_property
    def timeline(self) -> Timeline:
        """Where each table stands. Only periods have a time; others keep their order."""
        if self.is_series:
            said, columns = self.corrections, self.imported and self.imported.columns
            heading = (columns and columns.period) or ""
            return read_timeline(self.part_labels, said.period_order, said.period_unit, heading)
        return Timeline(tuple(range(len(self.labels))), "period")

    def timed(self, order: Sequence[str] | None, unit: str | None) -> "StudyCounts":
        """With the order and the unit that the user has given its periods."""
        if not (order or unit):
            return self
        if not self.is_series:
            raise InputError(
                "An order or a unit is given for the periods, but there are no periods."
            )
        order = order if isinstance(order, str) else [str(label) for label in order or ()]
        said = replace(self.corrections, period_order=order, period_unit=unit)  # type: ignore[arg-type]
        return replace(self, corrections=said)

    @property
    def ordered_labels(self) -> list[str]:
        """As they are shown: periods from the earliest to the latest."""
        return [self.part_labels[place] for place in self.timeline.order]

    def items(self) -> Iterator[tuple[str, TierTable]]:
        return zip(self.labels, self.tables, strict=True)
