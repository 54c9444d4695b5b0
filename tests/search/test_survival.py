"""The classic selections and operators, against slow transcriptions of their definitions."""

import numpy as np
import pytest

from asyncblo.search import survival
from asyncblo.search.centres import centres, penalised, random_subsets, toward_centres
from asyncblo.search.dominance import crowding, crowding_by_rank, normalised, ranks
from asyncblo.search.indicators import hypervolume
from asyncblo.search.variation import simulated_binary, tournament
from asyncblo.search.volumes import REFERENCE, contributions, thinned_by_volume
from asyncblo.search.weights import best_for_each, uniform_weights
from tests.search.test_properties import cases


def fronts(objectives):
    for seed in range(10):
        points = np.abs(np.random.default_rng(seed).normal(size=(12, objectives)))
        yield normalised(points / np.linalg.norm(points, axis=1, keepdims=True))


def losses(front):
    corner = np.full(front.shape[1], REFERENCE)
    rest = [hypervolume(np.delete(front, row, axis=0), corner) for row in range(len(front))]
    return hypervolume(front, corner) - np.array(rest)


@pytest.mark.parametrize("select", [survival.nsga2, survival.spea2, survival.sms_emoa])
def test_no_survivor_is_beaten_by_a_loser(select):
    for rng, objectives, violation in cases():
        count = rng.integers(1, len(violation) + 3)
        rows, unfitness = select(objectives, violation, count)
        assert len(set(rows)) == len(rows) == len(unfitness) == min(count, len(violation))
        for loser in set(range(len(violation))) - set(rows):
            assert (violation[rows] <= violation[loser]).all()
            beaten = (objectives[loser] <= objectives[rows]).all(axis=1) & (objectives[loser] < objectives[rows]).any(1)
            assert violation[loser] > 0 or not beaten.any()


def test_crowding_of_all_ranks_at_once():
    for rng, objectives, _ in cases():
        objectives = objectives + rng.random(objectives.shape)
        rank = ranks(objectives, np.zeros(len(objectives)))
        for level in np.flatnonzero(np.bincount(rank) > 1):
            expected = crowding(objectives[rank == level])
            np.testing.assert_allclose(crowding_by_rank(objectives, rank)[rank == level], expected)


@pytest.mark.parametrize("objectives", [2, 3])
def test_spea2_drops_the_point_with_the_nearest_neighbours(objectives):
    for front in fronts(objectives):
        rows = list(range(len(front)))
        while len(rows) > 5:
            distances = np.sort(np.linalg.norm(front[rows, None] - front[rows], axis=2)).tolist()
            del rows[distances.index(min(distances))]
        assert sorted(survival.spea2(front, np.zeros(len(front)), 5)[0]) == rows


@pytest.mark.parametrize(("objectives", "error"), [(2, 1e-12), (3, 1e-12), (4, 0.1)])
def test_a_contribution_is_the_volume_lost_without_the_point(objectives, error):
    for front in fronts(objectives):
        np.testing.assert_allclose(contributions(front * 7 - 3), losses(front), atol=error)


@pytest.mark.parametrize("objectives", [2, 3])
def test_thinning_drops_the_least_contributor_each_time(objectives):
    for front in fronts(objectives):
        rows = np.arange(len(front))
        while len(rows) > 4:
            rows = np.delete(rows, losses(front[rows]).argmin())
        assert sorted(thinned_by_volume(front, 4)) == rows.tolist()


def test_thinning_in_five_objectives_drops_a_near_twin():
    front = np.vstack((1 - np.eye(5), [[1e-9, 1, 1, 1, 1 - 1e-9]]))
    assert set(thinned_by_volume(front, 5)) >= {1, 2, 3, 4}


def test_a_tournament_favours_the_fit():
    wins = np.bincount(tournament(np.array([2.0, 0, 1]), 90_000, np.random.default_rng(0)))
    np.testing.assert_allclose(wins / 90_000, [1 / 9, 5 / 9, 3 / 9], atol=0.01)


def test_simulated_binary_crossover_has_the_published_spread():
    first, second = np.full((40_000, 1), 0.45), np.full((40_000, 1), 0.55)
    children = simulated_binary(first, second, np.random.default_rng(0), 0.8, 2)
    crossed = children[children != 0.45]
    spread = np.abs(crossed - 0.5) / 0.05
    measured = len(crossed) / 40_000, (crossed > 0.5).mean(), (spread < 0.5).mean(), (spread > 2).mean()
    np.testing.assert_allclose(measured, [0.4, 0.5, 0.5**4, 0.5**4], atol=0.01)


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_weights_sum_to_one_and_differ(objectives):
    weights = uniform_weights(11, objectives)
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert (weights > 0).all()
    assert len(np.unique(weights, axis=0)) == (11 if objectives > 1 else 1)


def test_each_subproblem_takes_its_own_best_row():
    objectives = np.array([[0.0, 1], [1, 0], [0.4, 0.4], [-5, -5], [0.9, 0.9]])
    weights = np.array([[0.5, 0.5], [0.1, 0.9], [0.9, 0.1], [0.5, 0.5], [0.5, 0.5], [0.5, 0.5]])
    assert best_for_each(weights, objectives, np.array([0, 0, 0, 1.0, 0])).tolist() == [2, 1, 0, 4, 3]


def test_a_centre_leans_to_the_cheap():
    points, costs = np.array([[0.0], [1], [0.5]]), np.array([10.0, 13, 99])
    assert centres(points, costs, np.array([[0, 1]])).tolist() == [[1 / 3]]  # masses 6 and 3


def test_costs_put_the_feasible_first_and_failures_last():
    costs = penalised(np.array([5.0, 1, -9, -9, np.inf]), np.array([0, 0, 1, 2, np.inf]))
    assert costs.argsort().tolist() == [1, 0, 2, 3, 4]


def test_children_of_centres_stay_in_the_box():
    for rng, _, _ in cases():
        points = rng.random((9, 3)).round(rng.integers(3))
        assert all(len(set(row)) == 4 for row in random_subsets(9, 4, rng))
        children = toward_centres(points, rng.random(9), rng, subset=4, longest_step=5)
        assert ((children >= 0) & (children <= 1)).all()
        assert not np.array_equal(children, points)
