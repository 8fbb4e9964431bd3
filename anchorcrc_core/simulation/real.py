"""Three public data sets in which everyone has both a signal and a gold standard."""

from dataclasses import dataclass

from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts


@dataclass(frozen=True)
class RealRegistry:
    name: str
    people: str
    definition: str
    credit: str
    census: StudyCounts


def _census(*tiers: tuple[str, int, int, bool]) -> StudyCounts:
    return StudyCounts.one(
        [Tier(name, cases, size - cases, 0, signalled=side) for name, size, cases, side in tiers]
    )


REAL_REGISTRIES = {
    "wilms": RealRegistry(
        "Wilms tumour",
        "children",
        "The local hospital's finding of unfavourable histology is the signal, and the central "
        "laboratory decides who is a case. The tiers add whether the child relapsed.",
        "National Wilms Tumor Study (Breslow and Chatterjee, Applied Statistics 1999;48:457-68), "
        "from the data set nwtco in R's survival package.",
        _census(
            ("No signal, no relapse", 3207, 82, False),
            ("No signal, relapse", 415, 47, False),
            ("Signal, no relapse", 250, 183, True),
            ("Signal, relapse", 156, 147, True),
        ),
    ),
    "obesity": RealRegistry(
        "Obesity",
        "adults",
        "A self-reported body mass index of 30 or more is the signal, and measured height and "
        "weight decide who is a case. The tiers are bands of the self-reported index.",
        "NHANES 2017 to March 2020, US National Center for Health Statistics. These are the "
        "complete records of people aged 20 or more who were not pregnant. They are unweighted, "
        "and say nothing of the country's prevalence.",
        _census(
            ("Under 27", 3473, 63, False),
            ("27 to under 28.5", 828, 122, False),
            ("28.5 to under 30", 695, 340, False),
            ("30 to under 32", 796, 702, True),
            ("32 or more", 2219, 2200, True),
        ),
    ),
    "coronary": RealRegistry(
        "Coronary disease",
        "patients",
        "A positive exercise test is the signal, and angiography decides who is a case. The tiers "
        "add whether the patient had chest pain.",
        "Coronary Artery Surgery Study (Weiner et al., New England Journal of Medicine "
        "1979;301:230-5), from the table in R's testCompareR package.",
        _census(
            ("Neither", 176, 25, False),
            ("Chest pain only", 125, 81, False),
            ("Exercise test only", 75, 29, True),
            ("Both", 495, 473, True),
        ),
    ),
}
