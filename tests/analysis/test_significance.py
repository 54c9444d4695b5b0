import math
from itertools import combinations
from math import inf

import pytest

from asyncblo.analysis.significance import friedman, rank_sum


def by_enumeration(values, baseline):
    pooled = [*values, *baseline]
    ranks = [sum((other < value) + (other == value) / 2 for other in pooled) for value in pooled]
    sums, observed = [sum(split) for split in combinations(ranks, len(values))], sum(ranks[: len(values)])
    return min(1, 2 * min(sum(s <= observed for s in sums), sum(s >= observed for s in sums)) / len(sums))


@pytest.mark.parametrize(
    ("values", "baseline", "verdict"),
    [
        ([1, 2, 3, 4], [5, 6, 7, inf], "better"),
        ([inf] * 4, [1, 2, 3, 3], "worse"),
        ([1, 2, 3, 5], [4, 6, 7, 8], "no difference"),
        ([1, 2, 2, inf, inf], [2, 3, inf, inf, inf, inf], "no difference"),
        ([inf] * 5, [inf] * 5, "no difference"),
        ([1, 1, 1], [inf] * 3, "too few seeds"),
        ([1], [1, 2, 2, 3], "too few seeds"),
        ([1], [2], "too few seeds"),
    ],
)
def test_rank_sum_is_exact_for_few_runs(values, baseline, verdict):
    test = rank_sum(values, baseline)
    assert (test.verdict, test.p_value) == (verdict, pytest.approx(by_enumeration(values, baseline)))


def test_many_tied_runs_get_the_corrected_normal_approximation():
    test = rank_sum([0] * 9 + [inf] * 2, [0] * 2 + [inf] * 9)
    u, variance = 2 * 2 + (9 * 2 + 2 * 9) / 2, 11 * 11 / 12 * (23 - 2 * (11**3 - 11) / (22 * 21))
    assert test.p_value == pytest.approx(math.erfc((11 * 11 / 2 - u - 0.5) / math.sqrt(2 * variance)))
    assert test.verdict == "better"


def test_friedman_agrees_with_its_formula():
    ranks, p_value = friedman([[1, 2, 3], [0.1, inf, inf], [5, 4, 6], [1, 2, inf]])
    assert ranks == [5 / 4, 7.5 / 4, 11.5 / 4]
    statistic = (12 / (4 * 3 * 4) * (5**2 + 7.5**2 + 11.5**2) - 3 * 4 * 4) / (1 - 6 / (4 * 24))
    assert p_value == pytest.approx(math.exp(-statistic / 2))  # chi-squared, with two degrees of freedom


@pytest.mark.parametrize("table", [[[1, 2], [1, 2]], [[1, 2, 3]], [[1, 1, 1], [inf] * 3]])
def test_friedman_gives_ranks_even_where_it_has_no_p_value(table):
    ranks, p_value = friedman(table)
    assert (sum(ranks), p_value) == (sum(range(len(table[0]) + 1)), None)
