"""The methods by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from asyncblo.errors import InputError, unknown
from asyncblo.methods import auto, ccbmo, centres, psp, smea, sms_mobo
from asyncblo.methods.options import configure
from asyncblo.methods.protocol import Method
from asyncblo.problem import Shape


@dataclass(frozen=True)
class Entry:
    summary: str
    build: Callable[[Shape, Any], Method]
    defaults: Any
    objection: Callable[[Shape, Any], str | None] = lambda shape, settings: None
    """Why the method cannot handle a problem, if it cannot."""


METHODS = {
    "auto": Entry(
        "Predicts the follower's response, corrects only what matters, and audits it; needs the fewest evaluations",
        auto.Auto,
        auto.Settings(),
    ),
    "psp": Entry(
        "PSP-BLEMO: a network predicts the follower's Pareto set, and searches keep it honest",
        psp.Psp,
        psp.Settings(),
        psp.objection,
    ),
    "psp-one-shot": Entry(
        "PSP-BLEMO with the network trained once, on the first generation",
        psp.Psp,
        psp.Settings(predictor="once"),
        psp.objection,
    ),
    "nested": Entry(
        "An evolutionary search of the follower for every leader candidate",
        psp.Psp,
        psp.Settings(predictor="never"),
        psp.objection,
    ),
    "sms-mobo": Entry(
        "SMS-MOBO: each x heads a family of answers, and families compete by hypervolume",
        sms_mobo.SmsMobo,
        sms_mobo.Settings(),
    ),
    "ccbmo": Entry(
        "CCBMO: similar x share a follower search, which starts from their parents' answers",
        ccbmo.Ccbmo,
        ccbmo.Settings(),
    ),
    "smea": Entry(
        "SMEA: interpolates the optima of weighted sums; for smooth, convex followers",
        smea.Smea,
        smea.Settings(),
    ),
    "bca": Entry(
        "BCA: variation by centres of mass at both levels; one objective each",
        centres.Bca,
        centres.BcaSettings(),
        centres.objection,
    ),
    "qbca": Entry(
        "QBCA: BCA with quasi-Newton follower searches, wary of wrong answers that look right; one objective each",
        centres.Qbca,
        centres.QbcaSettings(),
        centres.objection,
    ),
}
DEFAULT_METHOD = "auto"


def settings_for(name: str, options: Mapping[str, object] | None) -> Any:
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    if not isinstance(options, Mapping | None):
        raise InputError(f"`options` is a dict from a setting's name to its value, not {options!r}.")
    return configure(METHODS[name].defaults, options or {})


def build_method(name: str, settings: Any, shape: Shape) -> Method:
    objection = METHODS[name].objection(shape, settings)
    if objection:
        able = [other for other, entry in METHODS.items() if not entry.objection(shape, entry.defaults)]
        raise InputError(f"The method {name!r} cannot handle this problem: {objection}. These can: {', '.join(able)}.")
    return METHODS[name].build(shape, settings)
