"""From a finished run to a chosen design, as a user would type it."""

import shutil

import pytest

from asyncblo import InputError, export, optimize, plots, report, verify
from tests.support import toy


def files(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def test_verify_choose_export_plot_and_start_again(shell):
    model = shell.problem()
    shell("run", "model.py", "--seed", 1, "--max-evaluations", 900, "--checkpoint", "run")
    assert "evidence, not proof" in " ".join(shell("verify", "run").split())
    assert "within 1,200 evaluations" in shell.stderr

    shell.problem(follower="print('noise'); y = y - 0.2")
    verdict = shell.json("verify", "run", "--correct", status=1)
    assert verdict["mismatches"] and all(check["beaten"] for check in verdict["checks"])
    first = (shell.folder / "run/corrected.csv").read_text().splitlines()[1].split(",")
    assert float(first[2]) == pytest.approx(0.2, abs=0.02)

    result = shell.json("run", "model.py", "--seed", 1, "--max-evaluations", 600, "--warm-start", "run")
    assert all(y2 == pytest.approx(0.2, abs=0.01) for _, y2 in result["y"])

    model.unlink()
    chosen = shell.json("choose", "run", "--best", "F1", "--limit", "F2 <= 0.5")
    assert 0.2 < chosen["values"]["F2"] <= 0.5
    shell("plot", "run", "front.png", "--answer", chosen["row"] + 1)
    assert (shell.folder / "front.png").read_bytes().startswith(b"\x89PNG")
    shell("export", "run", "run/run.json", status=2)
    assert "the run needs that file" in shell.stderr
    assert shell("report", "run") == "run/report.html\n"
    assert "Failed: " in (shell.folder / "run/report.html").read_text()


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_bad_input_leaves_the_run_untouched(tmp_path, unbroken):
    empty, run = tmp_path / "empty", tmp_path / "run"
    optimize(toy(), max_evaluations=2, checkpoint=empty)
    optimize(toy(), seed=1, max_evaluations=200, checkpoint=run)
    (tmp_path / "folder.csv").mkdir()
    shutil.copy(run / "run.json", tmp_path / "file")
    before = files(tmp_path)
    uses = (lambda path: export(path, tmp_path / "a.csv"), report, plots.front, lambda path: verify(path, toy()))
    for path, message in (
        (tmp_path, "run.json"),
        (tmp_path / "file", "file"),
        (tmp_path / "gone", "gone"),
        (empty, "no answers yet"),
    ):
        for use in uses:
            with pytest.raises(InputError, match=message):
                use(path)
    for name, message in (
        ("a.xlsx", "End its name with .csv"),
        ("folder.csv", "a directory"),
        ("no/a.csv", "no directory"),
    ):
        with pytest.raises(InputError, match=message):
            export(run, tmp_path / name)
    for path, message in ((run / "snapshot-000001.zarr.zip", r"with \.html"), (None, "give the report a path")):
        with pytest.raises(InputError, match=message):
            report(run if path else unbroken(), path)
    assert files(tmp_path) == before
