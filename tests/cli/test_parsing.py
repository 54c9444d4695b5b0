import pytest

from asyncblo import InputError
from asyncblo.cli import parsing
from asyncblo.engine.budget import Budget


@pytest.mark.parametrize("text", ["20000", "20_000", "2e4"])
def test_counts(text):
    assert parsing.limit("--n", text) == 20_000


@pytest.mark.parametrize("text", ["", "0", "-5", "1.5", "nan", "inf", "true", "many", "9" * 400])
def test_a_bad_count_names_its_flag(text):
    with pytest.raises(InputError, match="--max-leader-evaluations"):
        parsing.budget(Budget(), None, text, None, None)


def test_budgets_are_kept_changed_or_lifted():
    assert parsing.budget(Budget(1, 2, 3, 4), None, "None", "30", "0.5") == Budget(1, None, 30, 0.5)


@pytest.mark.parametrize(("text", "seeds"), [("3", [1, 2, 3]), ("0-1", [0, 1]), ("3,5", [3, 5]), ("7-7, 9", [7, 9])])
def test_seeds(text, seeds):
    assert parsing.seeds(text) == seeds


@pytest.mark.parametrize("text", ["", "0", "5-3", "a", "1,,2", "-1", "123456789"])
def test_bad_seeds(text):
    with pytest.raises(InputError, match="--seeds"):
        parsing.seeds(text)


def test_options():
    assert parsing.options(["a=1", "b-c=1e-3", "d=True", "e=x=y"]) == {"a": 1, "b_c": 0.001, "d": True, "e": "x=y"}
    assert parsing.options(["psp-one-shot@a-1.data-size=0.5"]) == {"psp-one-shot@a-1.data_size": 0.5}
    with pytest.raises(InputError, match="KEY=VALUE"):
        parsing.options(["gamma"])
