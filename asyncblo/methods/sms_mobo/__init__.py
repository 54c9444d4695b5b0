"""SMS-MOBO: chapter 7 of Mejia-de-Dios's thesis on metaheuristics for bilevel optimization (2022)."""

from asyncblo.methods.sms_mobo.leader import SmsMobo
from asyncblo.methods.sms_mobo.settings import Settings

__all__ = ["Settings", "SmsMobo"]
