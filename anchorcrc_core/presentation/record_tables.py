"""The tables about loaded records."""

import pandas as pd

from anchorcrc_core.presentation import numbers
from anchorcrc_core.presentation.tables import Table, rows_of
from anchorcrc_core.records.tabulate import Records


def account_table(records: Records) -> Table:
    rows = [[what, f"{count:,}"] for what, count in records.account]
    return Table(["Account of the rows", "Number"], rows, numeric=(1,))


def stream_table(streams: pd.DataFrame) -> Table:
    rows, names = rows_of(streams), streams["stream"].tolist()

    def line(row: dict[str, float]) -> list[str]:
        ppv = numbers.percent(row["ppv"])
        if row["ppv"] is not None:
            ppv += f" ({numbers.percent(row['ppv_low'])} to {numbers.percent(row['ppv_high'])})"
        shared = {name: row[f"shared_with_{name}"] for name in names if name != row["stream"]}
        return [
            str(row["stream"]),
            *(f"{row[column]:,}" for column in ("signals", "reviewed", "only_this_stream")),
            ppv,
            "; ".join(f"{name}: {count:,}" for name, count in shared.items()),
            numbers.plus_minus(row["half_width_without"]),
        ]

    header = ["Stream", "Signals", "Reviewed", "Only here", "True (PPV)", "Shared with"]
    return Table(
        [*header, "Precision without it"],
        list(map(line, rows)),
        numeric=(1, 2, 3, 4, 6),
        note="A signal from any stream counts once. Precision is half the finite-population "
        f"interval's width: {numbers.plus_minus(rows[0]['half_width_with_all'])} with every stream. "
        "The PPVs and this comparison assume that the sample was not split by signal.",
    )
