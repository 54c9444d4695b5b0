"""Which runs a comparison needs, checked before any starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import combinations, product
from typing import Any

from asyncblo.analysis.cells import Case, Cell, without_tag
from asyncblo.benchmarks import Benchmark, from_source
from asyncblo.engine.budget import Budget
from asyncblo.errors import InputError
from asyncblo.methods import METHODS, build_method, settings_for


@dataclass(frozen=True)
class Plan:
    cases: list[Case]
    methods: list[str]
    """The first is the one that the others are tested against."""
    cells: list[Cell]
    """They go seed by seed, so that a partial table is balanced."""
    gaps: dict[tuple[str, str], str]
    """By benchmark and method: why the method cannot handle it."""


def plan(
    benchmarks: Sequence[str],
    methods: Sequence[str],
    budgets: Sequence[int | None],
    seeds: Sequence[int],
    options: Mapping[str, object],
    leader_budgets: Sequence[int | None] = (None,),
) -> Plan:
    """Every combination once. An option's key is KEY for every method, or METHOD.KEY for one."""
    problems = {str(problem.source): problem for problem in map(from_source, benchmarks)}
    settings = _settings(list(dict.fromkeys(methods)), options)
    gaps = _gaps(problems, settings)
    limits = dict.fromkeys(Budget(*pair) for pair in product(budgets, leader_budgets))
    cases = [
        Case(source, limit.max_evaluations, limit.max_leader_evaluations) for source, limit in product(problems, limits)
    ]
    cells = [
        Cell(source, method, limit, seed, asdict(settings[method]), leader_limit)
        for seed, (source, limit, leader_limit), method in product(dict.fromkeys(seeds), cases, settings)
        if (source, method) not in gaps
    ]
    return Plan(cases, list(settings), cells, gaps)


def _settings(methods: Sequence[str], options: Mapping[str, object]) -> dict[str, Any]:
    shared: dict[str, object] = {}
    own: dict[str, dict[str, object]] = {method: {} for method in methods}
    for method in methods:
        settings_for(without_tag(method), None)  # a misspelt method is reported before the options that name it
        if not re.fullmatch(r"[^@]+(@[\w.-]+)?", method):
            raise InputError(f"Cannot read the tag in {method!r}. Use letters and digits, as in psp@small.")
    for key, value in options.items():
        method, dot, name = key.rpartition(".")
        if dot and method not in own:
            raise InputError(f"--set {key} is for {method!r}, but the methods compared are {', '.join(methods)}.")
        (own[method] if dot else shared)[name] = value
    settings = {}
    for method in methods:
        try:
            settings[method] = settings_for(without_tag(method), shared | own[method])
        except InputError as error:
            hint = " --set METHOD.KEY=VALUE gives an option to one method." if shared and len(methods) > 1 else ""
            raise InputError(f"{method}: {error}{hint}") from None
    for first, second in combinations(methods, 2):
        if without_tag(first) == without_tag(second) and settings[first] == settings[second]:
            raise InputError(f"{first} and {second} have the same options. Change one with --set {second}.KEY=VALUE.")
    return settings


def _gaps(problems: Mapping[str, Benchmark], settings: Mapping[str, Any]) -> dict[tuple[str, str], str]:
    """A gap is an error if it leaves a method with no benchmark, or a benchmark with no method."""
    objections = {
        (source, method): METHODS[without_tag(method)].objection(problems[source].shape, settings[method])
        for source, method in product(problems, settings)
    }
    for (source, method), objection in objections.items():
        idle = all(objections[other, method] for other in problems)
        unserved = all(objections[source, other] for other in settings)
        if idle or unserved or not objection:
            try:
                build_method(without_tag(method), settings[method], problems[source].shape)
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
    return {pair: objection for pair, objection in objections.items() if objection}
