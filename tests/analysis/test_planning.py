import pytest

from asyncblo import InputError
from asyncblo.analysis.planning import plan


def test_an_option_of_one_method_overrides_a_shared_one():
    options = {"psp@rare.gamma": 50, "gamma": 2, "psp.data_size": 10}
    cells = plan(["tp1"], ["psp", "psp@rare", "nested"], [None], [1], options).cells
    assert [(cell.options["gamma"], cell.options["data_size"]) for cell in cells] == [(2, 10), (50, 5000), (2, 5000)]


def test_every_budget_is_paired_with_every_leader_budget():
    cases = plan(["tp1"], ["nested"], [None, 90], [1], {}, [5, 5, 7]).cases
    assert [case.budget for case in cases] == [(None, 5), (None, 7), (90, 5), (90, 7)]


@pytest.mark.parametrize(
    ("benchmarks", "methods", "options", "message"),
    [
        ("triad triad~1", "nested psp", {}, "triad: The method 'psp' cannot handle"),
        ("tp1 triad", "psp psp-one-shot", {}, "triad: The method 'psp' cannot handle"),
        ("tp1", "psp", {"nested.gamma": 2}, "the methods compared are psp"),
        ("tp1", "psp auto", {"gamma": 2}, "auto: Unknown option 'gamma'.*METHOD.KEY"),
        ("tp1", "pps", {"psp.gamma": 2}, "Unknown method 'pps'"),
        ("tp1", "psp psp@b", {}, "same options"),
        ("tp1", "psp@", {}, "Cannot read the tag"),
    ],
)
def test_refusals(benchmarks, methods, options, message):
    with pytest.raises(InputError, match=message):
        plan(benchmarks.split(), methods.split(), [None], [1], options)
