"""BCA and QBCA: chapters 4 and 5 of Mejia-de-Dios's thesis on metaheuristics for bilevel optimization (2022)."""

from asyncblo.methods.centres.bca import Bca, BcaSettings
from asyncblo.methods.centres.leader import objection
from asyncblo.methods.centres.qbca import Qbca, QbcaSettings

__all__ = ["Bca", "BcaSettings", "Qbca", "QbcaSettings", "objection"]
