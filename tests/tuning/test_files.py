import re
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import asyncblo
from asyncblo.cli.listing import _options
from asyncblo.cli.run import resume
from asyncblo.sources.loading import load_tuning

PROGRAM = """
echo "$1" >> "$(dirname "$0")/calls"
if [ "$(wc -l < "$(dirname "$0")/calls")" -ge 30 ]; then
    while [ -e "$(dirname "$0")/hold" ]; do sleep 0.05; done
fi
read offset < "$1" && echo $((offset + ($2 - 40) * ($2 - 40) + $3 % 3))
"""
TOML = """
command = ["sh", "{here}/program.sh", "{instance}", "{n}", "{seed}"]
instance_files = ["data/*.txt"]
[parameters]
n = { low = 0, high = 99, integer = true }
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    for name, text in {"program.sh": PROGRAM, "t.toml": TOML, "data/a $(b).txt": "5\n", "data/c.txt": "-7\n"}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def calls(folder):
    return len((folder / "calls").read_text().splitlines()) if (folder / "calls").exists() else 0


def test_a_killed_tuning_of_a_program_resumes_to_the_same_answer(folder, monkeypatch, capfd):
    unbroken = asyncblo.tune(load_tuning(folder / "t.toml"), seed=1, max_calls=60)
    (folder / "calls").unlink()
    (folder / "hold").touch()
    arguments = ["tune", "t.toml", "--seed", "1", "--max-calls", "60", "--workers", "2", "--quiet"]
    process = subprocess.Popen([sys.executable, "-m", "asyncblo", *arguments], cwd=folder)
    deadline = time.monotonic() + 60
    while calls(folder) < 30 and time.monotonic() < deadline and process.poll() is None:
        time.sleep(0.02)
    process.kill()
    assert process.wait(60) == -9
    (folder / "hold").unlink()
    (run,) = folder.glob("checkpoints/t-tune-*")
    assert asyncblo.load(run).stop_reason == "interrupted"

    no_signals = SimpleNamespace(stop=threading.Event(), exit_if_signalled=lambda: None)
    monkeypatch.setattr("asyncblo.cli.session.Interruption", lambda command: no_signals)
    resume(run, workers=3)
    resumed, (summary, progress) = asyncblo.load(run), capfd.readouterr()
    assert (resumed.parameters, resumed.errors, resumed.calls) == (unbroken.parameters, unbroken.errors, 60)
    assert 60 < calls(folder) <= 62
    assert "calls 60 of 60" in progress and "configurations" in summary and "data/a $(b).txt" in summary
    assert not re.search("leader|follower", summary + progress)
    with pytest.raises(asyncblo.InputError, match="budget is --max-calls"):
        resume(run, max_evaluations="99")


def test_python_files_and_the_example(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import asyncblo\n"
        "async def cost(p, instance, seed): return {'error': abs(p['a'] - instance)}\n"
        "tuning = asyncblo.Tuning(cost, {'a': (0, 1)}, [0.3])\n"
    )
    (tmp_path / "mine.toml").write_text('function = "mine.py:cost"\ninstances = [0.3]\nparameters = { a = [0, 1] }')
    for name in ("mine.py", "mine.toml"):
        assert asyncblo.tune(load_tuning(tmp_path / name), seed=1, max_calls=60).mean_error < 0.05
    with pytest.raises(asyncblo.InputError, match="asyncblo tune"):
        asyncblo.load_problem(tmp_path / "mine.py")
    example = load_tuning(Path(__file__).parents[2] / "docs/examples/tuning/descent.toml")
    result = asyncblo.tune(example, seed=1, max_calls=45, options={"subset": 2})
    assert result.mean_error < 0 and not result.failed_calls


def test_the_options_are_listed():
    assert "reevaluate_every" in "".join(_options("bcap"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{n}", "{m}", "Unknown placeholder 'm'"),
        ("*.txt", "*.csv", "Nothing matches"),
        ("instance_files", "instance_file", "Did you mean 'instance_files'"),
        ("program.sh", "progam.sh", "There is no"),
        ("\nn =", "\nseed =", "a parameter needs another"),
        ("\nn =", "\ntimeout = 5\nn =", "Move it above"),
        ("[parameters]", "max_calls = 5\n[parameters]", "--max-calls"),
        ("[parameters]", "[leader]", "asyncblo run"),
        ('instance_files = ["data/*.txt"]', "instances = [[1]]", "texts, numbers or paths"),
    ],
)
def test_mistakes_are_named(folder, old, new, message):
    (folder / "t.toml").write_text(TOML.replace(old, new))
    with pytest.raises(asyncblo.InputError, match=re.escape(message)):
        load_tuning(folder / "t.toml")
