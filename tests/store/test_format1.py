"""Run directories of format 1, as releases wrote them. Never make them again: they must open as they are."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import asyncblo
from tests.support import history, spied

RUNS = {
    "auto": (18, 398, [1.0000777477584166, 1.9824428098896214]),
    "nested-without-trace": (3, 395, [0.5067229388626779, 0.49622773679284893]),
}


# Another processor's rounding may make the replay ask for other points, which costs a warning and a few calls.
@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
@pytest.mark.parametrize("name", RUNS)
def test_it_opens_whole_and_resumes(name, tmp_path):
    directory = shutil.copytree(Path(__file__).with_name("format1") / name, tmp_path / "run")
    (answers, evaluations, first), was = RUNS[name], asyncblo.load(directory)
    assert (len(was.x), was.evaluations, was.leader_objectives[0].tolist()) == (answers, evaluations, first)
    assert asyncblo.export(directory, tmp_path / "all.csv", history=True) == evaluations
    assert (b'alt="Convergence"' in asyncblo.report(directory).read_bytes()) == (name == "auto")

    problem, upper, lower = spied()
    now = asyncblo.optimize(problem, method=was.method, options=was.options, max_evaluations=700, checkpoint=directory)
    assert now.evaluations > 600
    assert len(upper) + len(lower) == now.evaluations - evaluations + now.repeated_evaluations
    assert now.generations > was.generations
    np.testing.assert_array_equal(asyncblo.load(directory).x, now.x)
    assert history(directory).sizes["evaluation"] == now.evaluations + now.repeated_evaluations
