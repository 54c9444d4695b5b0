from dataclasses import replace

import numpy as np
import pytest

from asyncblo import Choice, InputError, Integer, Level, Problem, Real, benchmark, optimize
from asyncblo.engine.warm_start import carried_over
from tests.support import assert_same, solve, toy

pytestmark = pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")


def named(variables):
    return Problem(Level(lambda x, y: y[0], variables), Level(lambda x, y: y[0], [(0, 1)]))


def test_variables_are_matched_by_name_and_moved_inside_the_bounds(unbroken):
    old = named({"size": (0, 10), "wood": Choice(["oak", "ash", "elm"]), "gone": (0, 1), "count": (0, 9)})
    x = np.array([[9.0, 1, 0.5, 2.6]])
    earlier = replace(unbroken("nested"), problem=old.describe(), x=x, y=x[:, 2:3], leader_objectives=x[:, :1])
    new = named({"count": Integer(0, 9), "new": (3, 4), "wood": Choice(["ash", "yew"]), "size": Real(1, 5, log=True)})
    starts = carried_over(earlier, new)
    (count, added, wood, size), y = new.leader.space.decode(starts.x)[0], starts.y.tolist()
    assert (count, wood, size, y, 3 <= added <= 4) == (3, 0, 5, [[0.5]], True)
    with pytest.raises(InputError, match="none is in both"):
        carried_over(earlier, named({"other": (0, 1)}))


def test_it_gets_further_than_a_cold_start():
    problem = benchmark("SMD1", 4, 3)
    earlier = optimize(problem, seed=1, max_evaluations=2_500)
    cold, warm = (optimize(problem, seed=2, max_evaluations=300, warm_start=start) for start in (None, earlier))
    assert warm.leader_objectives[0, 0] < cold.leader_objectives[0, 0] / 100


def test_the_run_directory_remembers_it(unbroken, tmp_path):
    earlier = unbroken("auto")
    solve(method="nested", warm_start=earlier, checkpoint=tmp_path / "warm", max_evaluations=120)
    assert_same(solve(method="nested", checkpoint=tmp_path / "warm"), solve(method="nested", warm_start=earlier))
    with pytest.raises(InputError, match="began from other answers"):
        solve(method="nested", warm_start=unbroken("nested"), checkpoint=tmp_path / "warm")
    solve(method="nested", checkpoint=tmp_path / "cold")
    with pytest.raises(InputError, match="began without a warm start"):
        solve(method="nested", warm_start=tmp_path / "cold", checkpoint=tmp_path / "cold")
    with pytest.raises(InputError, match="Expected a result or the path"):
        solve(toy(), warm_start=earlier.x)
