"""CCBMO: Hu, Li, Huang and Ge's cluster-based co-evolution for bilevel multi-objective optimization (2024)."""

from asyncblo.methods.ccbmo.leader import Ccbmo
from asyncblo.methods.ccbmo.settings import Settings

__all__ = ["Ccbmo", "Settings"]
