import os
import signal
import subprocess

TINY = ("--methods", "nested", "--set", "follower_generations=2", "--checkpoint", "table")
ENDLESS = ("ds1", "--methods", "nested", "--seeds", 1, "--checkpoint", "table", "--set", "hypervolume_window=900")


def living(session):
    """The command line of each process in a session, by its id."""
    listing = subprocess.run(
        ["ps", "-ww", "-o", "pid=,stat=,args=", "-s", str(session)], capture_output=True, text=True
    )
    rows = (line.split(None, 2) for line in listing.stdout.splitlines())
    return {int(pid): arguments for pid, state, arguments in rows if not state.startswith("Z")}


def under_way(shell, *arguments):
    process = shell.start("compare", *arguments)
    shell.until(lambda: list(shell.folder.glob("table/*/run.json")))
    return process


def test_finished_cells_are_reused_and_empty_results_count(shell):
    command = ("compare", "tp1", "TP3", *TINY, "--max-evaluations", "3,2e3", "--workers", 1)
    first = shell.json(*command, "--seeds", 1)
    assert [row["median_igd"] for row in first["rows"]] == ["Infinity", first["runs"][1]["igd"], None, None]
    assert [path.suffix for path in (shell.folder / "table").iterdir()] == [".json"] * 4

    table = shell(*command, "--seeds", "1-2")
    assert "8 runs, 4 done before" in shell.stderr
    assert table.splitlines()[3].split()[:4] == ["nested", "2", "inf", "inf"]
    assert max(map(len, table.splitlines())) <= 80


def test_ctrl_c_saves_and_leaves_no_process(shell):
    process = under_way(shell, *ENDLESS)
    os.killpg(process.pid, signal.SIGINT)
    shell.finish(process, status=130)
    assert "To resume: 'my tools/asyncblo' compare ds1" in shell.stderr
    assert "Traceback" not in shell.stderr
    assert list(shell.folder.glob("table/*/snapshot-*"))
    shell.until(lambda: not living(process.pid))


def test_killing_the_parent_leaves_no_process(shell):
    process = under_way(shell, *ENDLESS)
    assert len(living(process.pid)) > 1
    process.kill()
    shell.until(lambda: not living(process.pid))


def test_a_dead_worker_costs_one_cell(shell):
    process = under_way(shell, *ENDLESS, "--max-evaluations", "1e9,100", "--workers", 1)
    (worker,) = (pid for pid, arguments in living(process.pid).items() if "spawn_main" in arguments)
    os.kill(worker, signal.SIGKILL)
    runs = [line.split()[1] for line in shell.finish(process, status=1).splitlines() if line.startswith("  nested")]
    assert runs[:2] == ["0", "1"]
    assert "seed 1 failed. Its process died" in shell.stderr


def test_nothing_starts_unless_all_is_valid(shell):
    shell("compare", "tp1", "ds1:3+4", *TINY, status=2)
    assert not (shell.folder / "table").exists()


def test_rates_are_shown_for_the_benchmarks_that_have_them(shell):
    lines = shell("compare", "pmm1~2", "tp1", *TINY, "--max-evaluations", 3, "--seeds", 1, "--workers", 1).splitlines()
    assert [lines[row].split()[-2:] for row in (1, 3, 5)] == [["success", "misleading"], ["0%", "0%"], ["-", "-"]]
