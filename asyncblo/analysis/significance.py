"""Whether methods differ by more than chance. Lower values are better, and only their order counts, so any may be
infinite. scipy.stats is imported late, because that takes a second and every command loads this module."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

LEVEL = 0.05
_MOST_SPLITS = 20_000  # that are tried one by one where values tie: enough for 8 runs a side
_MOST_RUNS_FOR_EXACT = 50  # a side, where none tie

Verdict = Literal["better", "worse", "no difference", "too few seeds"]


@dataclass(frozen=True)
class RankSum:
    verdict: Verdict
    p_value: float


def rank_sum(values: Sequence[float], baseline: Sequence[float]) -> RankSum:
    """Wilcoxon's two-sided rank-sum test, and what it says of `values`."""
    from scipy import stats

    ranks = stats.rankdata([*values, *baseline])
    ours, theirs = ranks[: len(values)], ranks[len(values) :]
    splits, distinct = math.comb(len(ranks), len(ours)), len(set(ranks))
    smaller, larger = sorted((len(ours), len(theirs)))
    if distinct == 1:
        p_value = 1.0
    elif distinct == len(ranks) and larger <= _MOST_RUNS_FOR_EXACT:
        p_value = float(stats.mannwhitneyu(ours, theirs, method="exact").pvalue)
    elif smaller == 1:  # which scipy does not permute
        lone = min(ours, theirs, key=len)[0]
        p_value = min(1.0, 2 * float(min(np.mean(ranks <= lone), np.mean(ranks >= lone))))
    elif splits <= _MOST_SPLITS:  # the normal approximation would call 3 tied runs against 3 significant
        p_value = float(stats.mannwhitneyu(ours, theirs, method=stats.PermutationMethod(_MOST_SPLITS)).pvalue)
    else:
        p_value = float(stats.mannwhitneyu(ours, theirs, method="asymptotic").pvalue)
    if 2 / splits >= LEVEL:  # the p-value of two samples that do not overlap at all
        return RankSum("too few seeds", p_value)
    if p_value >= LEVEL:
        return RankSum("no difference", p_value)
    return RankSum("better" if ours.mean() < theirs.mean() else "worse", p_value)


def friedman(table: Sequence[Sequence[float]]) -> tuple[list[float], float | None]:
    """Each column's mean rank within the rows, and the p-value of Friedman's test.

    That is None with under three columns or two rows, or if every row is one tie.
    """
    from scipy import stats

    ranks = stats.rankdata(table, axis=1)
    defined = ranks.shape[0] >= 2 and ranks.shape[1] >= 3 and np.ptp(ranks) > 0
    return ranks.mean(axis=0).tolist(), float(stats.friedmanchisquare(*ranks.T).pvalue) if defined else None
