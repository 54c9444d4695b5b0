import asyncblo
from asyncblo.analysis.text.bilevel import answers


def test_answers_have_names_and_labels_and_span_the_front(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    variables = {"size": (0, 1), "wood": asyncblo.Choice(["[oak]\x1b"]), "count": asyncblo.Integer(123456, 123456)}
    problem = asyncblo.Problem(
        asyncblo.Level(lambda x, y: (x["size"], x["size"]), variables, objectives={"cost": "min", "gain": "max"}),
        asyncblo.Level(lambda x, y: y[0], [(0, 1)]),
    )
    options = {"follower_generations": 1, "follower_population": 4, "leader_generations": 2}
    result = asyncblo.optimize(problem, method="nested", seed=1, options=options)
    header, *rows, _, note = (line.split() for line in answers(result, "--json gives").splitlines())
    assert header == ["#", "cost", "gain", "f1", "size", "wood", "count", "y1"]
    assert (len(rows), rows[0][0], rows[-1][0]) == (10, "1", str(len(result.x)))
    assert rows[0][5:7] == [r"[oak]\x1b", "123456"]
    assert str(len(result.x) - 10) in note
