import csv
import signal

import numpy as np
import pytest

from asyncblo import RunWarning, load, optimize_offline

X = np.random.default_rng(0).random((14, 2)).round(3)
F = np.column_stack((X.sum(axis=1), X[:, 0] - X[:, 1] ** 2)).round(6)
OPTIONS = {"evaluations": 3_000, "samples": 20, "vectors": 5, "archive_size": 5}
COMMAND = ("offline", "runs.csv", "--objectives", 'cost,"gain, net"', "--maximize", '"GAIN, net"', "--seed", 1)
SETTINGS = [part for name, value in OPTIONS.items() for part in ("--set", f"{name}={value}")]


@pytest.fixture
def table(shell):
    lines = [
        f"{number};{';'.join(map(str, row))};ok".replace(".", ",") for number, row in enumerate(np.hstack((X, F)), 1)
    ]
    text = "\r\n".join(["Trials", "", "Run;=speed;\x1b[31mheat; Cost ;Gain, net;Notes", *lines, "15;0,5;;1;1;lost"])
    (shell.folder / "runs.csv").write_bytes(text.encode("utf-16"))
    return shell.folder / "runs.csv"


def test_a_killed_run_on_an_untidy_file_ends_as_the_clean_one(shell, table):
    process = shell.start(*COMMAND, *SETTINGS, "--bounds", "=speed=0:2", "--checkpoint", "run")
    shell.until(lambda: list(shell.folder.glob("run/snapshot-*.zip")))
    process.send_signal(signal.SIGKILL)
    process.wait()
    shown = shell("resume", "run")
    with pytest.warns(RunWarning, match="reach far beyond"):
        expected = optimize_offline(X, F, maximize=[1], seed=1, bounds={"x1": (0, 2)}, options=OPTIONS)
    np.testing.assert_array_equal(load(shell.folder / "run").mean, expected.mean)
    for words in ("Left out: 'Run' (run labels), 'Notes' (text).", "Dropped 1 of 15 rows", "CROSS-VALIDATED", " ± "):
        assert words in shown
    assert "\x1b" not in shown + shell.stderr

    printed = shell.json(*COMMAND, *SETTINGS, "--bounds", "=speed=0:2", "--checkpoint", "run", "--output", "best.csv")
    assert printed["std"] == expected.std.tolist()
    with (shell.folder / "best.csv").open(newline="") as file:
        head, *rows = csv.reader(file)
    assert head == ["'=speed", "\x1b[31mheat", "Cost_mean", "Cost_std", "Gain, net_mean", "Gain, net_std"]
    np.testing.assert_array_equal(np.array(rows, dtype=float)[:, [0, 1, 2, 4]], np.hstack((expected.x, expected.mean)))

    table.write_bytes(table.read_bytes().decode("utf-16").replace("0,5;;", "0,5;0,5;").encode())
    shell("resume", "run", status=2)
    assert "have changed since this run began" in shell.stderr


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (("--output", "runs.csv"), "would replace your experiments"),
        (("--output", "best.xls"), "End its name with .csv"),
        (("--output", "new/run.json", "--checkpoint", "new"), "the run needs that file"),
        (("--bounds", "heat=1-2"), "NAME=LOW:HIGH"),
        (("--objectives", "notes"), "row 4"),
    ],
)
def test_bad_input_leaves_nothing_behind(shell, table, extra, message):
    shell(*COMMAND, *extra, status=2)
    assert message in shell.stderr.replace("Row", "row")
    assert sorted(path.name for path in shell.folder.iterdir()) == ["runs.csv", "stderr"]
