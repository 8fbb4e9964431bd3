"""What the record of a draw tells about the records: their totals, their tiers and their design."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from anchorcrc_core.files.records.roles import Part, find_first, require_columns
from anchorcrc_core.files.records.tiering import Tiering
from anchorcrc_core.files.sheets.linking import id_order
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.counts import BoolArray
from anchorcrc_core.model.draw_record import EVERYONE, Draw, fingerprint, stratum_name
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import Tier, side_named
from anchorcrc_core.model.study_counts import StudyCounts


def as_drawn(parts: Sequence[Part], tiering: Tiering, draw: Draw) -> tuple[list[Part], Tiering]:
    """The user's choices, with the draw's own groups and tiers wherever they made none."""
    chosen, used = list(parts), draw.columns
    if used and used.known and not any(roles.known for _, roles in parts):
        require_columns([sheet for sheet, _ in parts], [used.known])
        parts = chosen = [(s, replace(r, known=s.find(used.known))) for s, r in parts]
    if used is None or draw.sampling == "simple":
        return chosen, tiering
    declared = tiering.by_stream or any(roles.tier for _, roles in parts)
    grouped = any(roles.group or roles.period for _, roles in parts)
    wanted = {"tier": None if declared else used.tier, "group": None if grouped else used.group}
    for role, column in wanted.items():
        if column and not any(sheet.find(column) for sheet, _ in parts):
            raise InputError(
                f"The sample was drawn by column {quoted(column)}, which no file has. Add the list "
                "that it was drawn from."
            )
        if column:
            chosen = [(s, replace(r, **{role: s.find(column)})) for s, r in chosen]  # type: ignore[arg-type]
    same_column = all(r.tier in (None, find_first(s, [used.tier])) for s, r in chosen)
    if used.tier and same_column and not (tiering.cuts or tiering.bands):
        has_column = any(roles.tier for _, roles in chosen)
        tiering = replace(tiering, cuts=used.cuts if has_column else ())
    return chosen, tiering if declared else replace(tiering, by_stream=used.by_stream)


def check_totals(data: StudyCounts, draw: Draw, files: str) -> None:
    """``files`` names those that the counts came from."""
    if data.population != draw.population:
        raise InputError(
            f"The sample was drawn from {draw.population:,} people, but the records give "
            f"{data.population:,} ({files}). Load the list that it was drawn from, and check "
            "the ID columns."
        )
    if (sampled := data.drawn) != draw.drawn:
        rounds = f" in {len(draw.rounds)} rounds" if len(draw.rounds) > 1 else ""
        advice = (
            "Load every round's worksheet, with all its rows, even those without a result. If the "
            "results were copied into the list, name a column that marks the sample."
            if sampled < draw.drawn
            else "If there was a further round, add its record too."
        )
        raise InputError(
            f"The record of the draw has {draw.drawn:,} people sampled{rounds}, but the records "
            f"give {sampled:,} ({files}). {advice}"
        )


def earlier_spellings(ids: "pd.Series[str]") -> "Iterator[pd.Series[str]]":
    """What these IDs may have been, before a spreadsheet or a program took them for numbers."""
    plain = ids.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    if not plain.equals(ids):
        yield plain
    if plain.str.fullmatch(r"\d+").all():
        widest = int(plain.str.len().max())
        yield from (plain.str.zfill(width) for width in range(widest, widest + 7))


def _fingerprints(ids: "pd.Series[str]") -> Iterator[str]:
    for spelt in chain([ids], earlier_spellings(ids)):
        order = id_order(spelt).sort_values(["length", "key"]).index
        yield fingerprint(spelt[order].tolist())


def check_people(
    listed: "pd.Series[str]", sampled: BoolArray, draw: Draw, files: str, *, all_listed: bool
) -> Iterator[Notice]:
    """Whether the sampled are the people drawn, and the list the one that they were drawn from."""
    same_list = all_listed and draw.id_list_sha256 in _fingerprints(listed)
    if draw.drawn_sha256 and draw.drawn_sha256 not in _fingerprints(listed[sampled]):
        if same_list:
            raise InputError(
                f"The {draw.drawn:,} people in the sample are not the people who were drawn: some "
                f"were replaced by others ({files}). A replaced person is not a random one, so the "
                "estimate would be biased. Repeat the draw from its record to see who was drawn, and mark "
                "any chart that could not be had as not found."
            )
        yield Notice(
            "not_the_people_drawn",
            "The IDs in the sample are not those that were drawn. If people were replaced, or a "
            "spreadsheet changed their IDs, this result is wrong:",
            "use the worksheet as it was drawn.",
        )
    elif all_listed and draw.drawn_sha256 and not same_list:
        yield Notice(
            "list_changed",
            "The list has as many people as the one that the sample was drawn from, but not the same "
            "IDs. If people joined it after the draw, they had no chance to be sampled and this "
            "result may be biased:",
            "load the list as it was.",
        )


Quotas = dict[str, tuple[int, int]]  # Each stratum's people, and how many of them were drawn.


def _quotas(tiers: Iterable[tuple[str, Tier]]) -> Quotas:
    quotas: Quotas = {}
    for name, tier in tiers:
        size, drawn = quotas.get(name, (0, 0))
        quotas[name] = size + tier.size, drawn + tier.drawn
    return {name: quota for name, quota in quotas.items() if quota[0]}


def _possible_strata(data: StudyCounts) -> Iterator[tuple[bool, Quotas]]:
    """Each way to make strata of the tiers, and whether it samples a table at a single rate."""
    tiers = [(label, tier) for label, table in data.items() for tier in table.tiers]
    yield True, _quotas((EVERYONE, tier) for _, tier in tiers)
    yield True, _quotas(tiers)
    yield False, _quotas((tier.name, tier) for _, tier in tiers)
    yield False, _quotas((stratum_name(label, tier.name), tier) for label, tier in tiers)
    if data.sides:
        sides = [(label, side) for label, table in data.items() for side in table.sides or ()]
        yield False, _quotas((side.name, side) for _, side in sides)
        yield False, _quotas((stratum_name(label, side.name), side) for label, side in sides)


def _by_name(quotas: Quotas, column: str | None) -> dict[object, tuple[int, int]]:
    """The records call a bare value "stage 2", where a draw in Python calls it "2"."""

    def key(name: str) -> object:
        side = side_named(name)
        plain = " ".join(name.casefold().split())
        return plain.replace(f"{column} ".casefold(), "") if side is None else side

    return {key(name): quota for name, quota in quotas.items()}


def _described(quotas: Quotas) -> str:
    shown = list(quotas.items())[:8]
    return "; ".join(f"{quoted(name)}: {n:,} of {size:,}" for name, (size, n) in shown)


def sampling_design(
    data: StudyCounts, draw: Draw, tier_column: str | None, files: str
) -> tuple[str | None, Notice | None]:
    """The design, if the tables are the paper's. The draw's strata must be made of the tiers."""
    drawn = {k: (q.size, q.drawn + q.drawn_before) for k, q in draw.strata.items() if q.size}
    named, possible = _by_name(drawn, tier_column), list(_possible_strata(data))
    same_names = [way for way in possible if _by_name(way[1], tier_column).keys() == named.keys()]
    matches = [way for way in same_names if _by_name(way[1], tier_column) == named]
    if len(drawn) == 1:  # One stratum is everyone, whatever it is called.
        matches = possible[:1]
    alike = [way for way in possible if sorted(way[1].values()) == sorted(drawn.values())]
    if not matches and (same_names or not alike):
        raise InputError(
            f"The sample was drawn tier by tier ({_described(drawn)}), but the records as you "
            f"describe them ({files}) give {_described((same_names or possible[2:])[0][1])}. Pooling tiers "
            "that were sampled at different rates would bias the estimate, so declare the same signals "
            "and tiers as for the draw."
        )
    is_simple, strata = (matches or alike)[0]
    question = Notice(
        "strata_named_otherwise",
        f"The draw's tiers ({_described(drawn)}) have the sizes of these, but other names "
        f"({_described(strata)}). If they are not the same people, this result is wrong:",
        "declare the tiers of the draw.",
    )
    design = "simple" if is_simple else None if data.has_tiers else "by_signal"
    return design, None if matches else question
