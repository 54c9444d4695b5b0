import asyncio

import numpy as np
import pytest

from asyncblo import Integer, Level, Problem
from asyncblo.methods.association import CheckAssociation
from asyncblo.problem import FOLLOWER, LEADER
from tests.support import solve


class Bench:
    def __init__(self, problem, seed):
        self.problem, self.shape, self.rng, self.made = problem, problem.shape, np.random.default_rng(seed), [0, 0]

    async def leader(self, x, y):
        return self.evaluate(LEADER, x, y)

    async def follower(self, x, y):
        return self.evaluate(FOLLOWER, x, y)

    def evaluate(self, role, x, y):
        problem, level = self.problem, self.problem.levels[role]
        self.made[role] += len(y)
        xs = problem.leader.space.decode(np.broadcast_to(x, (len(y), 1)))
        rows = [level.function(*point) for point in zip(xs, problem.follower.space.decode(y), strict=True)]
        return level.outputs.values(np.reshape(rows, (len(y), level.outputs.width)).astype(float), 0)


@pytest.mark.parametrize(
    ("function", "heeded"),
    [
        pytest.param(lambda x, y: (y[0] + x[0], 0), [1, 0, 0], id="ignored"),
        pytest.param(lambda x, y: (y[0], y[1] - 5), [1, 1, 0], id="only in a constraint"),
        pytest.param(lambda x, y: (max(y[0] - 0.6, 0), 0), [1, 0, 0], id="mostly flat"),
        pytest.param(lambda x, y: (y[1] * (x[0] > 0.7), 0), [0, 1, 0], id="only at some x"),
        pytest.param(lambda x, y: (y[2], 0), [0, 0, 1], id="binary"),
        pytest.param(lambda x, y: (1e-30 * y[0], 1e30 * y[1]), [1, 1, 0], id="extreme units"),
        pytest.param(lambda x, y: ((y[0] + 1 + y[1]) - y[1], 0), [1, 0, 0], id="terms that cancel"),
        pytest.param(lambda x, y: (y[0] if x[0] > 0.7 else np.nan, 0), [1, 0, 0], id="mostly failing"),
        pytest.param(lambda x, y: (np.nan, 0), [1, 1, 1], id="always failing"),
    ],
)
def test_which_variables_the_follower_heeds(function, heeded):
    problem = Problem(Level(lambda x, y: y.sum(), [(0, 1)]), Level(function, [(0, 1), (0, 1), Integer(0, 1)], 1, 1))
    check = CheckAssociation(problem.shape)
    for seed in range(20):
        bench = Bench(problem, seed)
        assert asyncio.run(check.run(bench)).tolist() == heeded, seed
        assert np.less_equal(bench.made, check.limit).all()


def test_an_ignored_variable_is_set_as_the_leader_likes():
    problem = Problem(
        Level(lambda x, y: x[0] + (y[1] - 0.3) ** 2, [(0.5, 0.5)]),
        Level(lambda x, y: (y[0] - x[0]) ** 2, [(0, 1), (0, 1)]),
    )
    result = solve(problem, options={"extra_generations": 40})
    np.testing.assert_allclose(result.y, [[0.5, 0.3]], atol=0.03)
