"""SMEA: Liu, Li and Li's evolutionary algorithm with surrogate models for bilevel multiobjective problems (2020)."""

from asyncblo.methods.smea.leader import Smea
from asyncblo.methods.smea.settings import Settings

__all__ = ["Settings", "Smea"]
