import numpy as np
import pytest

from asyncblo import Choice, InputError, Level, Problem, RunWarning, level_from_table, load, load_problem, optimize
from asyncblo.analysis.text.bilevel import answers

TOML = """
[leader]
function = "model.py:government"
variables = { tax = [0, 90] }
objectives = { revenue = "max" }

[follower]
table = "mine.csv"
variables = { amount = [0, 200] }
objectives = { profit = "max" }
"""


def government(x, y):
    return x["tax"] * y["amount"]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    tax, amount = (np.random.default_rng(0).random((40, 2)) * [90, 50]).T
    path, profit = tmp_path_factory.mktemp("table") / "mine.csv", (100 - tax - 2 * amount) * amount
    np.savetxt(
        path,
        np.column_stack((amount, profit, tax, amount - 11)),
        "%.9f",
        ",",
        header="Amount,Profit,Tax,excess",
        comments="",
    )
    return path


@pytest.fixture(scope="module")
def mine(table):
    return level_from_table(table, ["amount"], {"profit": "max"}, ["excess"])


def test_a_table_plays_the_follower_and_is_labelled(mine, tmp_path):
    problem = Problem(Level(government, {"tax": (5, 85)}, {"revenue": "max"}), mine)
    with pytest.warns(RunWarning, match="follower's values are predictions from 40 rows.*errors: 'Profit'") as caught:
        result = optimize(problem, seed=1, max_evaluations=1_500, checkpoint=tmp_path)
    assert not any("reach far" in str(warning.message) for warning in caught)
    np.testing.assert_allclose([result.x[0, 0], result.y[0, 0]], [56, 11], atol=0.7)  # where the constraint lets go
    assert load(tmp_path).predicted == ("follower",)
    assert answers(result, "--json gives").split()[1:4] == ["revenue", "profit", "(predicted)"]


def test_its_function_can_be_called_by_hand(mine):
    values = mine.function({"tax": np.array([40.0])}, {"amount": np.array([10.0])})
    np.testing.assert_allclose(values, [[400, -1]], atol=2)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"levy": (0, 90)}, "column 'Tax', but neither"),
        ([(0, 90)], "neither"),
        ({"tax": Choice(["low", "high"])}, "numbers"),
    ],
)
def test_every_input_needs_a_variable(mine, variables, message):
    with pytest.raises(InputError, match=message):
        Problem(Level(government, variables), mine)


def test_from_toml_with_a_warning_of_extrapolation(table):
    (table.parent / "model.py").write_text("def government(x, y):\n    return x['tax'] * y['amount']\n")
    path = table.parent / "problem.toml"
    path.write_text(TOML)
    with pytest.raises(InputError, match="column 'excess'"):
        load_problem(path)
    path.write_text(TOML + 'given = ["tax"]\n')
    with pytest.warns(RunWarning) as caught:
        optimize(load_problem(path), seed=1, max_evaluations=200)
    assert any("bounds of 'Amount' reach far beyond" in str(warning.message) for warning in caught)
