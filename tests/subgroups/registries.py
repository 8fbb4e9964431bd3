"""Records to report by, made from counts of diabetes among adults in NHANES 2017-2018.

The survey is that of the US National Center for Health Statistics. The counts are unweighted.
"""

import pandas as pd

from anchorcrc_core import analyze_records, read_records

# By sex, signal and an age in the band: cases and non-cases reviewed, and the unreviewed.
CELLS = {
    ("Female", 0, 30): (3, 50, 722),
    ("Female", 0, 50): (1, 55, 692),
    ("Female", 0, 70): (2, 59, 661),
    ("Female", 1, 30): (0, 1, 22),
    ("Female", 1, 50): (12, 2, 86),
    ("Female", 1, 70): (19, 12, 204),
    ("Male", 0, 30): (2, 47, 636),
    ("Male", 0, 50): (1, 33, 589),
    ("Male", 0, 70): (3, 44, 614),
    ("Male", 1, 30): (0, 1, 11),
    ("Male", 1, 50): (10, 3, 103),
    ("Male", 1, 70): (29, 11, 278),
}
BY_SEX_AND_AGE = {"subgroups": "sex", "age": "age", "age_bands": [20, 40, 60]}


def people(cells=CELLS):
    rows = [
        (*key, result)
        for key, counts in cells.items()
        for result, count in zip(("yes", "no", ""), counts, strict=True)
        for _ in range(count)
    ]
    frame = pd.DataFrame(rows, columns=["sex", "signal", "age", "result"])
    return frame.assign(id=[f"P{n:05}" for n in range(len(frame))])


def records(frame=None, **options):
    frame = people() if frame is None else frame
    return read_records(frame, id="id", signal="signal", result="result", **options)


def analysed(frame=None, reading=BY_SEX_AND_AGE, **options):
    usual = {"draws": 200, "sampling": "by_signal"}
    return analyze_records(records(frame, **reading), **usual | options)


def limits(quantity):
    return quantity.estimate, quantity.low, quantity.high
