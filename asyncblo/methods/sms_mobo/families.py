"""A population of families, each an x with the follower's answers to it: sections 7.2, 7.3.5 and 7.3.6."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asyncblo.arrays import Floats, Indices, Mask
from asyncblo.methods.pairs import Pairs
from asyncblo.search.dominance import ranks
from asyncblo.search.volumes import contributions


class Families(NamedTuple):
    members: Pairs
    family: Indices
    """Of each member, numbered from 0 without gaps. Two families may have the same x."""

    @property
    def size(self) -> int:
        return int(self.family.max(initial=-1)) + 1

    @property
    def x(self) -> Floats:
        return self.members.x[np.unique(self.family, return_index=True)[1]]

    def joined(self, newcomers: Sequence[Pairs]) -> "Families":
        numbers = np.arange(len(newcomers)).repeat([family.size for family in newcomers]) + self.size
        everyone = Families(Pairs.join((self.members, *newcomers)), np.concatenate((self.family, numbers)))
        return everyone._keeping(np.isfinite(everyone.members.violation))

    def super_ranked(self) -> tuple["Families", Indices]:
        """Algorithm 8: a family has the rank of its best members, and loses the others."""
        rank = ranks(self.members.leader.objectives, self.members.violation)
        super_rank = np.full(self.size, len(rank))
        np.minimum.at(super_rank, self.family, rank)
        return self._keeping(rank == super_rank[self.family]), super_rank

    def reduced(self, size: int) -> "Families":
        """Algorithm 10."""
        families, super_rank = self.super_ranked()
        if families.size <= size:
            return families
        last = np.sort(super_rank)[size - 1]
        kept = super_rank <= last
        while np.count_nonzero(kept) > size:
            contested = kept & (super_rank == last)
            kept[np.where(contested, families._contributions(contested), np.inf).argmin()] = False
        return families._keeping(kept[families.family])

    def unfitness(self) -> Floats:
        """Each family's place by super rank, and then by contribution."""
        families, super_rank = self.super_ranked()
        contribution = np.zeros(self.size)
        for level in np.flatnonzero(np.bincount(super_rank) > 1):
            contribution += families._contributions(super_rank == level)
        return np.lexsort((-contribution, super_rank)).argsort().astype(np.float64)

    def _contributions(self, chosen: Mask) -> Floats:
        """Equation 7.6, among some families of one super rank."""
        rows = chosen[self.family]
        shares = contributions(self.members.leader.objectives[rows])
        return np.bincount(self.family[rows], shares, minlength=len(chosen)).astype(np.float64)

    def _keeping(self, rows: Mask) -> "Families":
        return Families(self.members.take(rows), np.unique(self.family[rows], return_inverse=True)[1])
