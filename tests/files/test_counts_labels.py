import pytest

from anchorcrc_core import CRISP
from anchorcrc_core.files.counts.counts_labels import added_periods
from anchorcrc_core.model.study_counts import StudyCounts


def groups(labels):
    return StudyCounts.several(dict.fromkeys(labels.split("|"), CRISP), "group")


@pytest.mark.parametrize(
    "labels",
    [
        "2019|2020",
        "2020/21|2021/22",
        "19/20|20/21",
        "2021-03|2021-04",
        "North 2020|South 2020|North 2021",
        "North2020|North2021",
        "North (FY20)|North (FY21)",
        "North Q1 2020|North Q2 2020",
        "North, Jan|North, Feb",
        "2019|2020|Unknown",
    ],
)
def test_groups_that_are_named_as_periods_are_doubted(labels):
    assert f"“{labels.split('|')[0]}”" in added_periods(groups(labels))


@pytest.mark.parametrize(
    "labels",
    [
        "2020",
        "North|South",
        "North 2020|South 2020",
        "North 2020/21|South 2020/21",
        "1|2|3|4",
        "Site 1|Site 2",
        "0-19|20-39|40+",
        "M 20-29|M 30-39",
        "Cape May|Mayo",
    ],
)
def test_other_groups_are_not(labels):
    assert added_periods(groups(labels)) is None


def test_within_periods_only_the_groups_of_one_period_are_added():
    def nested(tables):
        return StudyCounts.nested({k: dict.fromkeys(own, CRISP) for k, own in tables.items()})

    assert added_periods(nested({"North": ["2019", "2020"], "South": ["2019", "2020"]}))
    assert not added_periods(nested({"2019": ["A 2019", "B 2019"], "2020": ["A 2020", "B 2020"]}))
