"""What the record of a draw tells about the records: their totals, their tiers and their design."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from anchorcrc_core.checks import InputError, quoted
from anchorcrc_core.draw_record import Draw
from anchorcrc_core.records.roles import Part, find_first
from anchorcrc_core.records.tiering import Tiering
from anchorcrc_core.strata import StudyCounts, Tier


def as_drawn(parts: Sequence[Part], tiering: Tiering, draw: Draw) -> tuple[list[Part], Tiering]:
    """The user's choices, with the draw's own groups and tiers wherever they made none."""
    chosen, used = list(parts), draw.columns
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


def _quotas(strata: Iterable[Iterable[Tier]]) -> list[tuple[int, int]]:
    totals = (
        (sum(t.size for t in tiers), sum(t.reviewed + t.not_found for t in tiers))
        for tiers in map(list, strata)
    )
    return sorted(total for total in totals if total[0])


def check_totals(data: StudyCounts, draw: Draw) -> None:
    if data.population != draw.population:
        raise InputError(
            f"The sample was drawn from {draw.population:,} people, but the records give "
            f"{data.population:,}. Load the list that it was drawn from, and check the ID columns."
        )
    if (sampled := data.reviewed + data.not_found) != draw.drawn:
        rounds = f" in {len(draw.rounds)} rounds" * (len(draw.rounds) > 1)
        advice = (
            "Load every round's worksheet, with all its rows, even those without a result."
            if sampled < draw.drawn
            else "If there was a further round, add its record too."
        )
        raise InputError(
            f"The record of the draw has {draw.drawn:,} people sampled{rounds}, but the records "
            f"give {sampled:,}. {advice}"
        )


def sampling_design(data: StudyCounts, draw: Draw) -> str | None:
    """The design, if the tables are the paper's. The draw's strata must be made of the tiers.

    Names may differ, so strata are known by their sizes and the numbers drawn from them.
    """
    drawn = sorted((q.size, q.drawn + q.drawn_before) for q in draw.strata.values() if q.size)
    if drawn in (_quotas([data.tiers]), _quotas(table.tiers for table in data.tables)):
        return "simple"
    names = {tier.name for tier in data.tiers}
    unions = [
        _quotas([tier] for tier in data.tiers),
        _quotas([tier for tier in data.tiers if tier.name == name] for name in names),
    ]
    if sides := data.sides:
        unions.append(_quotas([side] for side in sides))
        unions.append(_quotas([side] for table in data.tables for side in table.sides or ()))
    if drawn in unions:
        return None if data.has_tiers else "by_signal"
    listed = "; ".join(
        f"{quoted(name)}: {q.drawn + q.drawn_before:,} of {q.size:,}"
        for name, q in list(draw.strata.items())[:8]
    )
    found = "; ".join(f"{n:,} of {size:,}" for size, n in unions[1][:8])
    raise InputError(
        f"The sample was drawn tier by tier ({listed}), but the records as you describe them give "
        f"{found}. Pooling tiers that were sampled at different rates would bias the estimate, so "
        "declare the same signals and tiers as for the draw."
    )
