"""A function through given points of the unit box."""

import numpy as np

from asyncblo.arrays import Floats


def interpolate(nodes: Floats, values: Floats, places: Floats) -> Floats:
    """A cubic spline in one variable. In more, linear radial functions, since a triangulation grows exponentially.

    The nodes are distinct, and there is at least one. Beyond a spline's outermost nodes their values hold.
    """
    from scipy.interpolate import CubicSpline, RBFInterpolator

    count, size = nodes.shape
    if count == 1 or not values.size:
        return values[:1].repeat(len(places), axis=0)
    if size == 1:
        order = nodes[:, 0].argsort()
        spline = CubicSpline(nodes[order, 0], values[order])
        return np.asarray(spline(places[:, 0].clip(nodes.min(), nodes.max())))
    spans_the_space = np.linalg.matrix_rank(nodes - nodes[0], tol=1e-6) == size
    return np.asarray(RBFInterpolator(nodes, values, kernel="linear", degree=1 if spans_the_space else 0)(places))
