import base64
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from asyncblo import InputError, events, optimize, plots, report, verify
from asyncblo.engine import checkpointer
from tests.analysis.conftest import COST, GAIN, WOOD, awkward

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::asyncblo.RunWarning")


def titles(page):
    return re.findall(r'<img alt="([^"]*)"', page)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (1, ["within its bounds", "Convergence", "predictor", "Workers"]),
        ("tuning", ["each instance", "within its bounds", "Convergence", "Workers"]),
        ("offline", ["Predicted designs", "Variables along", "Convergence", "cross-validated"]),
    ],
)
def test_each_kind_of_run_gets_its_plots(runs, kind, expected, tmp_path):
    page = report(runs(kind).directory, tmp_path / "page.html").read_text()
    assert all(part in title for part, title in zip(expected, titles(page), strict=True))
    assert page.count("</script>") == 2
    for image in re.findall(r"base64,([^\"]*)", page):
        assert b"<img" not in base64.b64decode(image)


def test_the_plots_hold_the_runs_numbers(runs):
    result = runs(2)
    (panel,) = plots.front(result, 3).axes
    np.testing.assert_array_equal(panel.collections[0].get_offsets(), result.leader_objectives)
    np.testing.assert_array_equal(panel.collections[1].get_offsets(), result.leader_objectives[[3]])
    assert panel.get_ylabel() == r"@gain\x1b[2J (max)"
    assert plots.convergence(result).axes[0].lines[0].get_xydata()[-1].tolist() == [result.evaluations, 1]
    assert len(plots.front(runs(3)).axes) == 3
    assert len(plots.front(runs(5)).axes[0].lines) == len(runs(5).x) + 1 + 5
    assert plots.front(runs(5))._repr_png_().startswith(b"\x89PNG")
    for draw, run, message in ((plots.front, runs(1), "no front"), (plots.workers, runs("offline"), "no workers")):
        with pytest.raises(InputError, match=message):
            draw(run)


def test_a_run_in_progress_and_a_stale_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpointer, "SNAPSHOT_SECONDS", 0)
    monkeypatch.setattr(checkpointer, "MOST_SHARE_OF_TIME", 1)
    monkeypatch.setattr("asyncblo.analysis.report.page.PLOTS", ())
    verify(optimize(awkward(), seed=1, max_evaluations=200, checkpoint=tmp_path), awkward(), max_evaluations=60)
    pages = []

    def look(event):
        if isinstance(event, events.CheckpointSaved):
            pages.append(report(tmp_path).read_text())

    optimize(awkward(), seed=1, max_evaluations=500, checkpoint=tmp_path, on_event=look)
    assert "still running" in pages[0]
    assert "The answers have changed since" in pages[-1]


def test_a_wide_result_is_cut_to_size_and_says_so(runs, tmp_path, monkeypatch):
    monkeypatch.setattr("asyncblo.analysis.report.page.PLOTS", ())
    monkeypatch.setattr("asyncblo.analysis.report.answers.MOST_BYTES", 20 * len(runs(2).x))
    page = report(runs(2), tmp_path / "page.html").read_text()
    assert "and 2 of 9 columns" in page
    assert "@gain" in page.partition('id="answers"')[2].partition("</thead>")[0]


@pytest.mark.skipif(not shutil.which("chromium"), reason="the browser test needs chromium: apt-get install chromium")
def test_in_a_browser(runs, tmp_path):
    from playwright.sync_api import sync_playwright

    result = replace(runs(2), directory=shutil.copytree(runs(2).directory, tmp_path / "run"))
    rows = np.arange(300) % len(result.x)  # more than a page
    result = replace(
        result, **{name: value[rows] for name, value in vars(result).items() if isinstance(value, np.ndarray)}
    )
    verify(result, awkward(), max_evaluations=300)
    address, troubles = report(result).as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda trouble: troubles.append(trouble))
        page.on(
            "request", lambda sent: sent.url == address or sent.url.startswith("data:") or troubles.append(sent.url)
        )
        page.goto(address)

        def column(place):
            return page.locator(f"#answers td:nth-child({place})").all_text_contents()

        headings = page.locator("#answers th")
        assert [headings.all_text_contents()[place] for place in (1, 4)] == [COST, WOOD]
        gains = sorted(result.to_dataframe()[GAIN])
        for expected in (gains, gains[::-1]):
            headings.nth(2).click()
            np.testing.assert_allclose(np.array(column(3), dtype=float), expected[:200], rtol=1e-5)
        page.click("#more")
        assert sorted(map(int, column(1))) == list(range(1, 301))
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
        assert page.inner_text("h1") == "<b>Mill</b> $x$"
        assert "=1+1 <script>alert(1)</script>" in page.inner_text("summary")
        assert page.inner_text(".passed").startswith("Passed")
    assert troubles == []
