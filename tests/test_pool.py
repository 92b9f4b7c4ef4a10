import random
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest

from lumbung.models import lockdown, markets
from lumbung.models.core import crew
from lumbung.models.core import pool as pooling
from lumbung.models.core.audit import CheckFailed
from lumbung.models.core.jobs import JobFailed, Task, solving
from lumbung.models.core.pool import Pool
from lumbung.models.core.watch import Cancelled
from reference.lockdown import random_case
from tests import work
from tests.tamper import with_cell


@pytest.fixture
def one():
    with Pool(1) as pool:
        yield pool


def test_three_visitors_at_once_get_their_own_answers(pool):
    case = markets.MODEL.load()
    tasks = [solving(markets.MODEL, case, markets.MarketSettings(weight_openings=w)) for w in (1e3, 1e5, 1e6)]
    jobs = [pool.submit(task, f"visitor {n}") for n, task in enumerate(tasks)]
    assert [job.result().metrics["openings"] for job in jobs] == [182, 19, 3]
    assert pool.submit(tasks[0]) is jobs[0]


def test_a_killed_worker_costs_one_retry(one, tmp_path):
    assert one.submit(Task(work.die, (tmp_path / "once", 1))).result() == "survived"
    with pytest.raises(JobFailed, match="ended twice"):
        one.submit(Task(work.die, (tmp_path / "always", 9))).result()
    assert (tmp_path / "always").read_text(encoding="utf-8") == "xx"
    with pytest.raises(JobFailed, match="no luck"):
        one.submit(Task(work.fail, ())).result()


def test_the_deadline_ends_a_worker_that_does_not_stop(one, tmp_path):
    first = one.submit(Task(work.pid, (1,))).result()
    assert (
        one.submit(Task(work.wait_for, (tmp_path / "never", False), 0.3, lambda _: "late")).result() == "late"
    )
    assert one.submit(Task(work.pid, (2,))).result() != first


def test_loading_a_solver_does_not_count_against_the_deadline(tmp_path, monkeypatch):
    (tmp_path / "slow_to_load.py").write_bytes(b"import time; time.sleep(2)")
    monkeypatch.syspath_prepend(tmp_path)
    with Pool(1) as pool:
        assert pool.submit(Task(abs, (-1,), 1.5, imports=("slow_to_load",))).result() == 1


def test_a_job_is_cancelled_when_its_last_owner_lets_go(one, tmp_path):
    worker, task = one.submit(Task(work.pid, (1,))).result(), Task(work.wait_for, (tmp_path / "never",))
    job = one.submit(task, "A")
    assert one.submit(task, "B") is job
    work.until(lambda: job.started)
    one.release("A")
    assert not job.cancelled
    one.release("B")
    with pytest.raises(Cancelled):
        job.result()
    assert one.submit(Task(work.pid, (2,))).result() == worker


def test_a_running_solve_shows_progress_and_can_be_cancelled(one):
    case = lockdown.MODEL.load(random_case(1, 4, 40))
    hard = lockdown.LockdownSettings(days=28, gap=0, weight_distance=0.001, storage_scale=0.8, time_limit=600)
    job = one.submit(solving(lockdown.MODEL, case, hard), "A")
    work.until(lambda: job.gap is not None)
    one.release("A")
    with pytest.raises(Cancelled):
        job.result()


def test_background_work_does_not_hold_up_an_answer(tmp_path):
    with Pool(1, 1) as pool:
        sweep = [pool.submit(Task(work.wait_for, (tmp_path / str(n),)), background=True) for n in range(3)]
        work.until(lambda: sweep[0].started)
        assert pool.submit(Task(work.pid, ())).result()
        assert not any(job.done for job in sweep)


def test_workers_start_when_needed_and_end_when_idle(monkeypatch):
    with Pool(9, 4) as pool:
        assert not pool.workers
        assert len({pool.submit(Task(work.pid, (n,))).result() for n in range(3)}) == len(pool.workers) == 1
        process = pool.workers[0].process
        monkeypatch.setattr(crew, "IDLE_SECONDS", 0)
        work.until(lambda: not pool.workers)
        assert process.poll() is not None


def test_a_library_that_reads_standard_input_does_not_meet_the_channel(pool):
    assert pool.submit(Task(work.standard_input, (), 20)).result() == b""


def test_background_workers_have_a_low_priority(pool):
    front, back = (pool.submit(Task(work.pid, (f"low: {low}",)), background=low) for low in (False, True))
    ours, theirs = psutil.Process().nice(), psutil.Process(back.result()).nice()
    assert psutil.Process(front.result()).nice() == ours
    assert theirs == psutil.BELOW_NORMAL_PRIORITY_CLASS if psutil.WINDOWS else theirs == min(ours + 15, 19)


def test_speculation_gives_way_is_promoted_and_ends_with_its_owner(tmp_path):
    here = {"A", "B"}
    hope, real, other = (Task(work.wait_for, (tmp_path / name,)) for name in ("hope", "real", "other"))
    with Pool(1, 1, present=here.__contains__) as pool:
        job = pool.submit(hope, "A", speculative=True)
        work.until(lambda: job.started)
        urgent = pool.submit(real, "B", background=True)
        work.until(lambda: urgent.started)
        assert not job.running and not job.done
        (tmp_path / "real").touch()
        work.until(lambda: job.running)

        assert pool.submit(hope, "A") is job
        pool.release("A", speculative=True)
        (tmp_path / "hope").touch()
        assert job.result() == "released"
        assert len(pool.workers) == 1

        job = pool.submit(other, "A", speculative=True)
        work.until(lambda: job.started)
        here.remove("A")
        with pytest.raises(Cancelled):
            job.result()


def test_visitors_take_turns_and_no_answer_waits_behind_a_search(tmp_path):
    with Pool(1, 1, extra_workers=1) as pool:
        search = pool.submit(Task(work.wait_for, (tmp_path / "never",)), "A")
        sweep = [pool.submit(Task(work.wait_for, (tmp_path / str(n),)), "A", True) for n in range(3)]
        work.until(lambda: search.started and sweep[0].started)
        chart = pool.submit(Task(work.pid, ("chart",)), "B", background=True)
        (tmp_path / "0").touch()
        work.until(lambda: chart.done)
        assert pool.submit(Task(work.pid, ("answer",)), "B").result()
        assert not search.done and not sweep[1].done


def test_whatever_visitors_do_each_gets_what_they_still_wait_for():
    draw, waited_for = random.Random(0), {owner: {} for owner in "ABCDE"}
    with Pool(1, 1) as pool:
        for background in (False, True):
            pool.submit(Task(work.pid, (background,)), background=background).result()
        for step in range(400):
            owner, value = draw.choice("ABCDE"), step // 5 + draw.randrange(6)
            task, action = Task(work.slowly, (value, value % 9)), draw.randrange(5)
            if action < 2:
                waited_for[owner][value] = pool.submit(task, owner, background=bool(action))
            elif action == 2:
                pool.submit(task, owner, speculative=True)
            else:
                pool.release(owner, speculative=action == 3)
                waited_for[owner] = waited_for[owner] if action == 3 else {}
            time.sleep(draw.random() / 100)
            assert all(job.value == value for value, job in waited_for[owner].items() if job.done)
        work.until(lambda: not pool.owners())
        assert all(job.value == value for jobs in waited_for.values() for value, job in jobs.items())
        left = pool.submit(Task(work.slowly, (0, 10**6)))
    for job in (left, pool.submit(Task(work.pid, ()))):
        with pytest.raises(Cancelled):
            job.result()


def test_large_arguments_that_print_alike_have_different_keys():
    first, second = np.zeros(5000), np.zeros(5000)
    second[2500] = 1
    for wrap in (np.asarray, pd.Series, pd.DataFrame):
        keys = [Task(work.pid, (wrap(values),)).key for values in (first, first.copy(), second)]
        assert keys[0] == keys[1] != keys[2]


def test_the_cache_is_bounded(one, monkeypatch):
    monkeypatch.setattr(pooling, "CACHE_ENTRIES", 2)
    jobs = [one.submit(Task(work.pid, (n,))) for n in range(3)]
    jobs[-1].result()
    assert one.submit(Task(work.pid, (2,))) is jobs[2]
    assert one.submit(Task(work.pid, (0,))) is not jobs[0]


def test_workers_end_with_their_parent():
    script = (
        "import os; from lumbung.models.core import jobs, pool; "
        "print(pool.Pool(1).submit(jobs.Task(os.getpid, ())).result(), flush=True); os._exit(0)"
    )
    worker = int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)
    work.until(
        lambda: not psutil.pid_exists(worker) or psutil.Process(worker).status() == psutil.STATUS_ZOMBIE
    )


def test_a_plan_that_fails_its_check_is_never_returned(monkeypatch):
    wrong = with_cell(markets.solve(weight_openings=1e3), "visits", "households", 1)
    monkeypatch.setattr(markets.MODEL.part("plan"), "find_plan", lambda *_: wrong)
    with pytest.raises(CheckFailed, match="every_household_shops_once"):
        markets.solve(weight_openings=1e3)
