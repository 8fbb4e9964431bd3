"""The one rule for whether files list the whole registry."""

from collections.abc import Sequence

import numpy as np

from anchorcrc_core.model.counts import BoolArray

_MOST = 0.8
_A_FAIR_SHARE = 0.1


def registry_files(
    members: Sequence[BoolArray], signalled: BoolArray, sampled: BoolArray, size: int
) -> list[bool]:
    """Which files list the registry of ``size`` people, alone or between them.

    Only such a file has cause to list bystanders, who are neither signalled nor sampled. So it has
    a fair share of them, and it lacks few of the registry and few of the sample. A worksheet's
    blank rows look like bystanders too, but the registry's own file has listed those already.
    """
    covered, found = np.zeros(len(sampled), dtype=bool), [False] * len(members)
    others = ~signalled & ~sampled
    for i in sorted(range(len(members)), key=lambda i: -int((members[i] & others).sum())):
        unsignalled = members[i] & ~signalled
        bystanders = unsignalled & ~sampled
        if members[i].sum() < _MOST * size:
            bystanders &= ~covered
        if bystanders.sum() >= max(1, _A_FAIR_SHARE * unsignalled.sum()):
            found[i], covered = True, covered | members[i]
    lacks_few = covered.sum() >= _MOST * size and covered[sampled].sum() >= _MOST * sampled.sum()
    return found if lacks_few else [False] * len(members)
