import random
from collections import Counter
from itertools import cycle

import pytest

from tools.kill_and_resume import MOMENTS, WORKERS, Trial, differences


@pytest.mark.parametrize("moment", MOMENTS[1:])
def test_a_kill_at_the_worst_moment(tmp_path, moment):
    trial = Trial("psp", 1)
    for seed, workers in ((1, 3), (0, 1)):  # the two seeds choose the two places within a snapshot
        assert trial.start_and_kill(tmp_path, workers, moment, random.Random(seed), 0)
    assert not differences(trial.solve(tmp_path, 2), trial.solve())


def test_only_calls_under_way_are_repeated(tmp_path):
    trial, unbroken = Trial("psp", 1, tmp_path / "log"), Trial("psp", 1, tmp_path / "unbroken log")
    expected, under_way, rng = unbroken.solve(), 0, random.Random(1)
    for moment, workers in zip((*MOMENTS, *MOMENTS[:2]), cycle(WORKERS)):
        under_way += workers * trial.start_and_kill(tmp_path / "run", workers, moment, rng, expected.seconds / 4)
    assert under_way
    assert not differences(trial.solve(tmp_path / "run"), expected)
    calls, needed = (Counter(each.log.read_text().splitlines()) for each in (trial, unbroken))
    assert calls.keys() == needed.keys()
    assert (calls - needed).total() <= under_way


def test_the_comparison_notices_another_run():
    assert {"x", "seed"} <= set(differences(Trial("psp", 1).solve(), Trial("psp", 2).solve()))
