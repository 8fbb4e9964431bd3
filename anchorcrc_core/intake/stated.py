"""All that the user has said of their files, by flags, arguments or a page's pickers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from anchorcrc_core.files.given import File
from anchorcrc_core.files.records.divisions import Population
from anchorcrc_core.files.records.roles import Roles, find_first
from anchorcrc_core.files.records.tiering import Tiering
from anchorcrc_core.files.sheets.sheet import Sheet
from anchorcrc_core.files.sheets.values import ValueMap
from anchorcrc_core.model.corrections import UNCORRECTED, Corrections
from anchorcrc_core.model.draw_record import Draw


@dataclass(frozen=True)
class Names:
    """Columns that are named once, for all the files together. Of a file's results, the last counts."""

    ids: Sequence[str] = ()
    signals: Sequence[str] = ()
    results: Sequence[str] = ()
    sampled: str | None = None
    group: str | None = None
    period: str | None = None
    tier: str | None = None
    second_result: str | None = None
    reported_by: Sequence[str] = ()
    known: str | None = None

    @property
    def coded(self) -> list[str]:
        return [
            *self.signals,
            *self.results,
            *filter(None, (self.second_result, self.sampled, self.known)),
        ]

    @property
    def every(self) -> list[str]:
        return [*self.coded, *self.ids, *filter(None, (self.group, self.period, self.tier))]

    def roles_in(self, sheet: Sheet) -> Roles:
        signals = tuple(dict.fromkeys(filter(None, map(sheet.find, self.signals))))
        roles = ("second_result", "sampled", "group", "period", "tier", "known")
        found: dict[str, Any] = {role: find_first(sheet, [getattr(self, role)]) for role in roles}
        return Roles(
            find_first(sheet, self.ids), signals, find_first(sheet, self.results[::-1]), **found
        )


@dataclass(frozen=True)
class Stated:
    """What is said of one file, under its name, comes before what is said of them all.

    ``answers`` are by name and topic: a `Question`'s, or else "encoding" or "hidden_rows".
    ``open_draw`` is that of the study on screen, which the files may or may not belong to.
    """

    names: Names = field(default_factory=Names)
    roles: Mapping[str, Roles] = field(default_factory=dict)
    answers: Mapping[tuple[str, str], Any] = field(default_factory=dict)
    tabs: Sequence[str] = ()
    encoding: str | None = None
    hidden_rows: str | None = None
    signal_lists: Sequence[tuple[str | None, File]] = ()  # Each under its stream's name, if any.
    refreshed: File | None = None  # A later version of the list, which may be among the files too.
    left_because: str | None = None
    maps: Mapping[str, ValueMap] = field(default_factory=dict)
    tiering: Tiering = field(default_factory=Tiering)
    population: Population = None
    in_progress: bool = False
    corrections: Corrections = UNCORRECTED
    # From a study among the files. A page has opened it already.
    takes_kept_corrections: bool = True
    draws: Mapping[str, Draw] = field(default_factory=dict)
    open_draw: Draw | None = None

    def roles_in(self, sheet: Sheet) -> Roles:
        roles = self.roles.get(sheet.name) or self.names.roles_in(sheet)
        answered = {role: self.answers.get((sheet.name, role)) for role in ("id", "result")}
        return replace(roles, **{role: name for role, name in answered.items() if name})

    @property
    def read_by(self) -> dict[str, str]:
        return {name: who for (name, topic), who in self.answers.items() if topic == "read_by"}
