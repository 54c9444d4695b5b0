"""The manual's examples run, and its links lead somewhere."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import asyncblo

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "checkpoints/README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

pytestmark = pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")  # the examples' budgets are small
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_python_blocks_run_in_order(page):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in FENCED.finditer(text):
        if block[1] == "python":
            earlier, lines_above = names.get("problem"), text.count("\n", 0, block.start(2))
            exec(compile("\n" * lines_above + block[2], page, "exec"), names)
            if names.get("problem") is not earlier:  # declaring a problem does not call its functions
                result = asyncblo.optimize(names["problem"], seed=1, max_evaluations=200)
                assert result.evaluations and not result.failed_evaluations


@pytest.mark.parametrize("script", sorted(ROOT.glob("docs/examples/*.py")), ids=lambda script: script.name)
def test_examples_find_answers(script):
    assert len(runpy.run_path(str(script), run_name="__main__")["result"].x)


@each_page
def test_relative_links_resolve(page):
    for link in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("name", ["tutorial.md", "offline.md"])
def test_the_commands_run_as_written(name, tmp_path):
    blocks = FENCED.findall((ROOT / "docs" / name).read_text(encoding="utf-8"))
    (tmp_path / "town.py").write_text(next(code for language, code in blocks if language == "python"))
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    script = "".join(code for language, code in blocks if language == "sh")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    shown = subprocess.run(["sh", "-ec", script], env=environment, capture_output=True, text=True, check=False)
    assert shown.returncode == 0, shown.stderr
    # Another processor's rounding changes the numbers, so only the words are compared.
    for line in next(code for language, code in blocks if language == "text").splitlines():
        assert set(re.findall(r"\b[A-Za-z]{4,}\b", line)) <= set(re.findall("[A-Za-z]+", shown.stdout)), line
