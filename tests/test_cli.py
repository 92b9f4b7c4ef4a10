import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from lumbung.models import NAMES, lockdown
from lumbung.models.core.jobs import JobFailed, Task, solving
from lumbung.models.core.scenario import Scenario
from lumbung.models.core.sweep import run_all
from lumbung.views.terminal import sweep_and_report
from tests import work

COMMAND = [sys.executable, "-m", "lumbung.cli"]


def lumbung(*arguments):
    """Its output is redirected, and by default in cp1252, as on Windows."""
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", env=environment
    )
    assert "Traceback" not in done.stderr
    return done


def test_json_is_one_object_with_the_promised_keys():
    done = lumbung("solve", "markets", "--set", "closed=baru, Andir", "--set", "max_km=none", "--json")
    result = json.loads(done.stdout)
    assert done.returncode == 0
    assert set(result) >= {
        "format",
        "model",
        "status",
        "gap",
        "seconds",
        "settings",
        "objective",
        "metrics",
        "tables",
        "reasons",
    }
    assert (result["format"], result["status"], result["settings"]["closed"]) == (
        1,
        "optimal",
        ["Andir", "Baru"],
    )
    assert min(row["day"] for row in result["tables"]["schedule"]) == 1
    assert result["estimates"]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["solve", "markets", "--set", "visitor_limit=0.05"], 3, "would do"),
        (["solve", "markets", "--set", "days=many"], 2, "setting days, value “many”"),
        (["solve", "markets", "--set", "days"], 2, "KEY=VALUE"),
        (["solve", "markets", "--data", "nowhere"], 2, "cannot be opened"),
        (["solve", "markets", "--out", "plan.doc"], 2, "must end in"),
        (["solve", "bakery"], 2, "markets"),
        (["--base-path", "a b"], 2, "use letters"),
        (["sweep", "lockdown", "--vary", "days=1,99"], 2, "ends on day 42"),
    ],
)
def test_failures(arguments, code, words):
    done = lumbung(*arguments)
    assert (done.returncode, done.stdout) == (code, "")
    assert words in done.stderr


def test_the_command_offers_every_model():
    offered = lumbung("solve", "--help").stdout.partition("{")[2].partition("}")[0]
    assert sorted(offered.split("|")) == sorted(NAMES)


def test_own_data_with_answers_then_as_a_scenario(tmp_path):
    (tmp_path / "armada.csv").write_text("jenis;banyaknya;max_kg;max_m3\nTruk;4;5.895;13\n", encoding="utf-8")
    asked = lumbung("solve", "relief", "--data", tmp_path)
    assert (asked.returncode, len(asked.stderr.splitlines())) == (2, 2)
    answers = ["--column", "vehicles.count=banyaknya", "--decimal", "comma"]
    first = json.loads(
        lumbung(
            "solve", "relief", "--data", tmp_path, *answers, "--json", "--out", tmp_path / "a.lumbung"
        ).stdout
    )
    assert (first["bundled_tables"], first["metrics"]["trips"]) == (
        ["demand", "items", "shelters"],
        4 * 6 * 7,
    )
    assert (
        json.loads(lumbung("solve", "relief", "--scenario", tmp_path / "a.lumbung", "--json").stdout) == first
    )


def test_a_grid_gives_one_tidy_table(tmp_path):
    done = lumbung(
        "sweep",
        "lockdown",
        "--vary",
        "days=14,21",
        "--vary",
        "storage_scale=1,0.01",
        "--out",
        tmp_path / "t.csv",
    )
    table = pd.read_csv(tmp_path / "t.csv")
    assert table[["days", "status"]].to_numpy().tolist() == [
        [14, "optimal"],
        [14, "infeasible"],
        [21, "optimal"],
        [21, "infeasible"],
    ]
    assert table["objective"][::2].tolist() == pytest.approx([5298.93, 9166.57], rel=1e-3)
    assert done.returncode == 0
    assert "[4/4]" in done.stderr


def test_an_interrupted_sweep_keeps_its_rows(tmp_path):
    arguments = [
        "sweep",
        "city",
        "--vary",
        "time_limit=0.5,600",
        "--workers",
        "1",
        "--out",
        tmp_path / "t.csv",
    ]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, encoding="utf-8") as process:
        assert "[1/2]" in process.stderr.readline()
        process.send_signal(signal.SIGTERM)
        assert "1 of 2 rows are kept" in process.stderr.read()
    assert process.returncode == 130
    assert pd.read_csv(tmp_path / "t.csv")["status"].tolist() == ["feasible"]


def test_names_in_any_script_reach_redirected_output(tmp_path):
    name = "Trưk 卡车"
    (tmp_path / "vehicles.csv").write_text(f"name,count,max_kg,max_m3\n{name},3,5895,13\n", encoding="utf-8")
    done = lumbung("solve", "relief", "--data", tmp_path, "--json", "--out", tmp_path / "a.lumbung")
    assert name in json.dumps(json.loads(done.stdout), ensure_ascii=False)
    assert name in (tmp_path / "a.lumbung").read_text(encoding="utf-8")
    (tmp_path / "vehicles.csv").write_text(f"name,count,max_kg,max_m3\nA,{name},5895,13\n", encoding="utf-8")
    assert name in lumbung("solve", "relief", "--data", tmp_path).stderr


def test_a_sweep_whose_table_is_open_in_excel_loses_no_row(tmp_path, monkeypatch, capsys):
    def refuse(_partial, _target):
        raise PermissionError(13, "Access is denied")

    (table := tmp_path / "t.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    scenario = Scenario(lockdown.MODEL.load(), lockdown.LockdownSettings())
    with pytest.raises(OSError, match=r"t-2\.csv instead"):
        sweep_and_report(scenario, {"days": ["1", "2"]}, [table], False, 1, None)
    assert capsys.readouterr().err.count("close it") == 1
    assert pd.read_csv(tmp_path / "t-2.csv")["days"].tolist() == [1, 2]
    assert (table.read_bytes(), len(list(tmp_path.iterdir()))) == (b"old", 2)


def test_a_scheduler_without_workers_is_not_waited_on_in_silence(caplog):
    import distributed

    options = {"n_workers": 0, "processes": False, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(
            **options, protocol="tcp", scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
        ) as cluster,
        ThreadPoolExecutor() as thread,
    ):
        results = thread.submit(list, run_all([Task(abs, (-1,))], cluster.scheduler_address))
        try:
            work.until(lambda: "has no workers" in caplog.text)
        finally:
            cluster.scale(1)
        assert results.result(60) == [(0, 1)]


def test_a_failed_run_does_not_stop_the_others():
    results = dict(run_all([Task(work.fail, ()), Task(work.pid, ())], workers=1))
    assert isinstance(results[0], JobFailed)
    assert results[1] > 0


def test_a_cluster_that_loses_a_worker_midway(tmp_path):
    import distributed

    case, days = lockdown.MODEL.load(), (14, 21, 28)
    solves = [solving(lockdown.MODEL, case, lockdown.LockdownSettings(days=length)) for length in days]
    tasks = [solves[0], Task(work.die, (tmp_path / "deaths", 1)), *solves[1:]]
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        **options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
    ) as cluster:
        results = dict(run_all(tasks, cluster.scheduler_address))
        done = lumbung(
            "sweep", "lockdown", "--vary", "days=14", "--scheduler", cluster.scheduler_address, "--json"
        )
    assert (results.pop(1), (tmp_path / "deaths").read_text(encoding="utf-8")) == ("survived", "xx")
    assert [results[at].objective for at in sorted(results)] == pytest.approx(
        [5298.93, 9166.57, 13173.39], rel=1e-3
    )
    assert json.loads(done.stdout)["rows"][0]["objective"] == pytest.approx(5298.93, rel=1e-3)
