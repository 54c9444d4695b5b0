"""Against loops over the paper's equations."""

import numpy as np
import pytest

from asyncblo.search import decomposition


def cases():
    for seed in range(12):
        rng, objectives = np.random.default_rng(seed), 2 + seed % 3
        mean, deviation = rng.random((2, 14, objectives))
        samples = decomposition.sampled(mean, deviation / 3, rng.standard_normal((objectives, 40)))
        yield (
            rng,
            samples,
            decomposition.adapted(decomposition.reference_vectors(objectives, 6), rng.random(objectives) + 0.2),
        )


def angle(a, b):
    return np.arccos(np.clip(a @ b / np.linalg.norm(a) / np.linalg.norm(b), -1, 1))


@pytest.mark.parametrize(("objectives", "count"), [(2, 100), (3, 105), (5, 126), (10, 275)])
def test_reference_vectors(objectives, count):
    vectors = decomposition.reference_vectors(objectives, 100)
    assert vectors.shape == (count, objectives)
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), 1)
    assert (vectors > 0).all(axis=1).any()
    assert (vectors.max(axis=0) == 1).all()


def test_votes_and_angle_penalised_distances():
    for _, samples, vectors in cases():
        assigned = decomposition.voted_vectors(samples, vectors)
        distances = decomposition.angle_penalised(samples, vectors, assigned, 0.3)
        for own, number, scores in zip(samples[:4], assigned, distances, strict=False):
            assert number == np.bincount([np.argmin([angle(f, v) for v in vectors]) for f in own.T]).argmax()
            gap = min(angle(vectors[number], other) for other in np.delete(vectors, number, axis=0))
            expected = [(1 + len(f) * 0.3 * angle(f, vectors[number]) / gap) * np.linalg.norm(f) for f in own.T]
            np.testing.assert_allclose(scores, expected, rtol=5e-3)


def test_one_sort_gives_the_pairwise_probabilities():
    for rng, samples, _ in cases():
        scores, groups = np.abs(samples[:, 0]), rng.integers(4, size=len(samples))
        losing = (scores[:, None, :, None] > scores[None, :, None, :]).mean(axis=(2, 3))
        np.fill_diagonal(losing, 0)
        rank = (losing * (groups[:, None] == groups)).sum(axis=1)
        expected = [np.where(groups == group, rank, np.inf).argmin() for group in np.unique(groups)]
        assert decomposition.likeliest_least(scores, groups).tolist() == expected


def test_boundary_intersection():
    for _, samples, vectors in cases():
        own, vectors = samples[:5], vectors[:5]
        each, first = (decomposition.boundary_intersection(given, vectors, 5) for given in (own, own[0]))
        for row, vector in enumerate(vectors):
            for scores, points in ((each[row], own[row].T), (first[row], own[0].T)):
                expected = [abs(f @ vector) + 5 * np.linalg.norm(f - f @ vector * vector) for f in points]
                np.testing.assert_allclose(scores, expected, atol=5e-3)
