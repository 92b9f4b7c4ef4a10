"""Results on disk: the same after a restart, data only, and bounded."""

import json
import os
import random
import zlib
from dataclasses import fields, is_dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.jobs import Task, solving
from lumbung.models.core.messages import Message
from lumbung.models.core.pool import Pool
from lumbung.models.core.problems import Problem
from lumbung.models.store import Results, open_results, open_store
from lumbung.views.blocks import flatten
from lumbung.views.scene import Scene
from lumbung.views.topic import topic_for
from tests import work
from tests.cases import SETTINGS, own_tables

MB = 2**20


def assert_same(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(ours, pd.DataFrame):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, check_index_type=True)
        assert_same(ours.to_numpy(object).tolist(), theirs.to_numpy(object).tolist())
    elif isinstance(ours, pd.Series):
        pd.testing.assert_series_equal(ours, theirs, check_exact=True, check_index_type=True)
    elif isinstance(ours, np.ndarray):
        np.testing.assert_array_equal(ours, theirs, strict=True)
    elif isinstance(ours, Message):
        assert_same((ours.template, ours.values), (theirs.template, theirs.values))
    elif isinstance(ours, dict):
        assert_same(list(ours.items()), list(theirs.items()))
    elif isinstance(ours, list | tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair)
    elif is_dataclass(ours):
        assert_same(*([getattr(each, field.name) for field in fields(each)] for each in (ours, theirs)))
    else:
        assert repr(ours) == repr(theirs)


def test_every_kind_of_result_comes_back_exactly(tmp_path):
    said = Message("A longest trip of {km} km would do.", km=np.float64(3.5))
    table = pd.DataFrame(
        {
            "text": ["=1+1", None],
            "mixed": pd.Series([said, (1, None)], dtype=object),
            "said": pd.Series([said, said], dtype=object),
            "km": [np.inf, np.nan],
            "flag": [True, False],
            "count": pd.array([1, None], "Int64"),
            "kind": pd.Categorical(["b", "a"], ["b", "a"], ordered=True),
            7: np.array([1, 2], np.int32),
        }
    )
    values = [
        None,
        (0.1 + 0.2, float("nan"), -0.0, 2**70, "\ud800", ["tuple"], frozenset([3]), np.int64(3), np.True_),
        {("a", 1): said, 2: Problem(said, "markets", 4)},
        [np.arange(6.0).reshape(2, 3).T, np.array(["a", "bc"]), np.array([(1, 2), None], object)],
        [table, table.iloc[:0], table[[]], table.set_index(["text", "flag"]), table[["km", "km"]]],
        [table["km"], table.groupby("text")["km"].sum()],
        models.get("markets").settings(days=3),
    ]
    results = Results(tmp_path, MB)
    for key, value in enumerate(values):
        results.put(key, value)
        assert_same(results.get(key)[0], value)


@pytest.mark.parametrize("name", ["hubs", "city"])
def test_a_plan_and_all_its_tabs_outlast_the_pool_but_not_the_code(name, pool, tmp_path):
    model, results, topic = models.get(name), Results(tmp_path, 50 * MB), topic_for(name)
    case = model.load(own_tables(name))
    task = solving(model, case, settings := model.configure(case, SETTINGS.get(name, {})))
    asked = {}

    def noted(task, *rest, **named):
        return asked.setdefault(task.key, pool.submit(task, *rest, **named))

    def tabs(scene):
        return [block for section in topic.sections for block in flatten(section.build(scene))]

    plan = (job := pool.submit(task)).result()
    asked[task.key] = job
    Scene(case, settings, plan, SimpleNamespace(submit=noted)).settled(tabs)
    for key, job in asked.items():
        results.put(key, job.result())
        assert_same(results.get(key)[0], job.value)

    with Pool(0, archive=results) as restarted:
        scene = Scene(case, settings, restarted.known(task).value, restarted)
        assert tabs(scene) and scene.jobs and not scene.unfinished
    assert Results(tmp_path, MB, "another version").get(task.key) is None


def test_the_pool_archives_results_but_no_failure_and_nothing_read_from_a_file(tmp_path):
    results = Results(tmp_path, MB)
    tasks = [Task(work.fail, ()), Task(work.wait_for, (tmp_path,)), Task(work.pid, ())]
    with Pool(1, archive=results) as pool:
        for task in tasks:
            pool.submit(task).finished.wait()
        work.until(lambda: results.get(tasks[-1].key))
    assert [results.get(task.key) for task in tasks[:2]] == [None, None]


def test_the_results_used_longest_ago_make_room(tmp_path):
    results = Results(tmp_path, 100_000)
    for key in range(60):
        results.put(key, random.Random(key).randbytes(4000).hex())
        assert results.get(0)
        assert sum(path.stat().st_size for path in tmp_path.rglob("*.result")) <= 100_000
    assert results.get(59) and not results.get(1)
    for path in tmp_path.rglob("*.result"):
        os.utime(path, (0, 0))
    results.trim()
    assert not list(tmp_path.rglob("*.result"))


@pytest.mark.parametrize(
    "content",
    [
        ["record", "subprocess", "Popen", ["dict", ["list"], ["list"]]],
        ["record", "lumbung.models.core.case", "Path", ["dict", ["list"], ["list"]]],
        ["message", "{x.real}", ["dict", ["list", "x"], ["list", 1]]],
        None,
    ],
)
def test_a_file_that_is_damaged_or_not_data_is_a_miss(tmp_path, content):
    results = Results(tmp_path, MB)
    results.put("code", print)
    results.put("key", 1)
    (path,) = tmp_path.rglob("*.result")
    path.write_bytes(zlib.compress(json.dumps(content).encode()) if content else path.read_bytes()[:-2])
    assert results.get("key") is None


def test_no_folder_is_no_error_and_the_flag_stores_nothing(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    results = Results(tmp_path / "a file", MB)
    results.put("key", 1)
    assert results.get("key") is None
    monkeypatch.setenv("LUMBUNG_NO_STORE", "1")
    assert (open_results(), open_store()) == (None, None)
