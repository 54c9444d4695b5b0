from itertools import combinations

import numpy as np
import pytest

from asyncblo.analysis.fronts import ReferencePoint, coverage, reference_point, volume
from asyncblo.benchmarks import benchmark

SIGNS = [np.array(signs, dtype=float) for signs in ([1, 1], [-1, 1], [1, -1, -1])]


@pytest.mark.parametrize("signs", SIGNS)
def test_volume_agrees_with_inclusion_and_exclusion(signs):
    costs = np.random.default_rng(1).uniform(0, 1.3, (7, len(signs)))
    subsets = (np.array(subset) for size in range(1, 8) for subset in combinations(costs, size))
    expected = sum((-1) ** (len(subset) + 1) * (1 - subset.max(axis=0)).clip(0).prod() for subset in subsets)
    reference = ReferencePoint(signs, "answers")
    assert (costs > 1).any() and expected > 0
    assert volume(costs * signs, reference, signs) == pytest.approx(expected)
    assert volume(costs[:0], reference, signs) == volume((costs + 1) * signs, reference, signs) == 0


@pytest.mark.parametrize(("name", "point", "hv"), [("DS1", [1.21, 1.21], 1.2040), ("TP1", [-0.9, 0.1], 0.5212)])
def test_the_reference_point_is_that_of_wang_singh_and_ray(name, point, hv):
    front = benchmark(name).reference_front
    reference = reference_point(front, [front + 9], SIGNS[0])
    assert reference.point == pytest.approx(point)
    assert volume(front, reference, SIGNS[0]) == pytest.approx(hv, abs=2e-4)


def test_without_a_true_front_the_answers_set_the_reference_point():
    fronts = [np.array([[10.0, 3]]), np.empty((0, 1)), np.array([[30.0, 3]])]
    assert reference_point(None, fronts, SIGNS[1]).point == pytest.approx([8, 3.1])
    assert reference_point(None, fronts[1:2], SIGNS[1]) is None
    assert reference_point(np.ones((1, 1)), [], np.ones(1)) is None


@pytest.mark.parametrize("signs", SIGNS)
def test_coverage_agrees_with_its_definition(signs):
    ours, theirs = (np.random.default_rng(size).integers(0, 6, (size, len(signs))) for size in (3, 1_100))
    expected = np.mean([any((a * signs <= b * signs).all() for a in ours) for b in theirs])
    assert 0 < coverage(ours, theirs, signs) == expected < 1
    none = np.empty((0, 1))
    assert [coverage(*pair, signs) for pair in ((ours, none), (none, ours), (none, none))] == [1, 0, None]
