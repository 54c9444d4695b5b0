from dataclasses import replace

import numpy as np
import pytest

from asyncblo import InputError
from tests.analysis.conftest import COST, GAIN, WOOD


@pytest.fixture
def front(runs):
    """With these costs and gains, and a count that goes 1, 2, 3, 4, 1..."""

    def build(costs, gains):
        arrays = {
            name: value[[0] * len(costs)] for name, value in vars(runs(2)).items() if isinstance(value, np.ndarray)
        }
        arrays["x"][:, 2] = np.arange(len(costs)) % 4 + 1
        return replace(runs(2), **arrays | {"leader_objectives": np.column_stack((costs, gains)).astype(float)})

    return build


def test_the_knee_whatever_the_units(front):
    for unit in (1, 1e-9, 1e9):
        assert front(np.array([0, 1, 2, 6, 10]) * unit, [0, 5, 8, 9, 10]).choose().row == 2
    assert front([0, 3, 7, 9, 10], [0, 1, 3, 6, 10]).choose().row == 2  # no bulge, so the most balanced
    assert front([4], [4]).choose().row == 0


def test_weights_and_limits(front):
    result = front([0, 100, 200, 600, 1000], [0, 5, 8, 9, 10])
    assert [result.choose(weights={COST: weight, GAIN: 1}).row for weight in (0.1, 1, 4, 9)] == [4, 2, 1, 0]
    assert result.choose(GAIN, limits={COST: 600}).row == 3
    assert result.choose(COST, limits={GAIN: 6}).row == 2
    assert result.choose(GAIN, limits={COST: (None, 999), "count": (1, 2)}).row == 1
    answer = result.choose(GAIN)
    assert (answer[COST], answer["count"], answer[WOOD] in ("-oak", "+ash")) == (1000, 1, True)
    assert "\x1b" not in str(answer)


def test_an_offline_run_is_chosen_from_by_its_means(runs):
    answer = runs("offline").choose(GAIN, limits={COST: 0.25})
    assert 0.35 < answer[f"{GAIN}_mean"] == answer[GAIN] < 0.51
    assert runs("offline").choose(f"{GAIN}_mean", limits={f"{COST}_mean": 0.25}) == answer


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"best": "profit"}, "Unknown objective"),
        ({"best": COST, "weights": {COST: 1}}, "not by both"),
        ({"weights": {COST: -1}}, "0 or more"),
        ({"weights": {}}, "above 0"),
        ({"weights": [1, 2]}, "is a dict"),
        ({"limits": {"count": 2}}, "not optimized"),
        ({"limits": {WOOD: (0, 1)}}, "Unknown column of numbers"),
        ({"limits": {COST: 1, GAIN: 7}}, "within the limits before it, it runs from 0 to 5"),
    ],
)
def test_bad_choices(front, given, message):
    with pytest.raises(InputError, match=message):
        front([0, 1, 2], [0, 5, 8]).choose(**given)
