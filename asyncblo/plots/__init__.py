"""Plots of a run. Each takes a result or a run directory and returns a matplotlib `Figure`, which pyplot does not know.

A plot that a run has no data for raises `InputError`, and says why.
"""

from asyncblo.plots.answers import follower_front, front, variables
from asyncblo.plots.course import convergence, predictor_error, workers

__all__ = ["convergence", "follower_front", "front", "predictor_error", "variables", "workers"]
