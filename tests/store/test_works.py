"""The store by itself: owners, keys, limits, and every way in which its file can fail."""

import json
import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from lumbung.models.store import Part, Store, StoreError, Work, works
from lumbung.models.store.database import Database

MB = 2**20


def new(owner="A", name="", **more):
    return Work("", owner, "markets", name, {"days": 7}, {}, **more)


def noise(seed, size=100_000):
    """About `size` bytes even when compressed."""
    return random.Random(seed).randbytes(size).hex()


def content(seed, size=100_000):
    return Part.of({"table": noise(seed, size)})


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path, 50 * MB)


@pytest.fixture
def file(tmp_path):
    return tmp_path / works.FILE


def test_any_json_comes_back_as_it_went_in(store):
    draw = random.Random(0)

    def value(depth):
        keys = draw.sample(["", "a", "é\x00", "parts", "null", *map(str, range(40))], draw.choice([0, 3, 36]))
        if depth and draw.random() < 0.6:
            return {key: value(depth - 1 if len(keys) < 9 else 0) for key in keys}
        return draw.choice([None, True, 0.1, -7, "\ud800", "x" * 3000, [1, {"b": None}] * 400])

    for _ in range(40):
        given = value(4)
        found = store.find(store.save(new(), Part.of(given)).key)[1]
        assert json.dumps(found.value()) == json.dumps(given)


def test_a_link_always_opens_the_same_and_nobody_writes_over_anothers_work(store):
    first = store.save(new(), content(1))
    second = store.save(first, content(2))
    assert (second.id, len(store.works("A"))) == (first.id, 1)
    assert [store.find(each.key)[1] for each in (first, second)] == [content(1), content(2)]
    assert len(first.key) == 32 and store.find(first.key[:-1]) is None

    stale_tab, stranger = store.save(first, content(3)), store.save(replace(second, owner="B"), content(4))
    store.rename("B", second.id, "mine now")
    store.delete("B", second.id)
    assert (store.works("A"), store.works("B"), store.works("C")) == ([stale_tab, second], [stranger], [])

    store.rename("A", second.id, "Flood")
    assert store.save(second, content(5)).id != second.id
    assert store.find(second.key) == (replace(second, name="Flood"), content(2))


def test_roads_are_written_once_and_deleted_with_their_last_user(store, file):
    roads = noise(0, 2 * MB)
    work = store.save(new(), Part.of({"roads": roads, "edit": 0}))
    for edit in range(1, 6):
        work = store.save(work, Part.of({"roads": roads, "edit": edit}))
    copy = store.save(new("B"), Part.of({"roads": roads, "edit": 0}))
    before = file.read_bytes()
    assert len(before) < 3 * MB

    moved = store.save(replace(work, settings={"days": 8}), Part.of({"roads": roads, "edit": 5}))
    after = file.read_bytes()
    assert moved.key == work.key
    assert sum(before[at : at + 4096] != after[at : at + 4096] for at in range(0, len(after), 4096)) < 10

    store.delete("A", work.id)
    assert store.find(work.key) is None
    assert store.find(copy.key)[1]["roads"] == roads
    store.delete("B", copy.id)
    assert file.stat().st_size < 100_000


def test_room_is_made_from_old_versions_then_old_work_and_never_from_named_work(tmp_path, file):
    store = Store(tmp_path, 600_000)
    named, oldest = store.save(new(name="Flood"), content(0)), store.save(new("B"), content(1))
    earlier = store.save(new(), content(2))
    present = store.save(store.save(earlier, content(3)), content(4))
    assert store.find(earlier.key) is None and store.find(oldest.key)

    with pytest.raises(StoreError, match="does not fit"):
        store.save(new("C"), content(5, 500_000))
    assert len(store.works(None)) == 3

    large = store.save(new("C"), content(5, 200_000))
    assert store.works(None) == [large, present, named]
    assert file.stat().st_size <= 600_000


def test_only_unnamed_work_expires_and_using_its_link_keeps_it(store, monkeypatch):
    named, used, _unused = (store.save(new(name=name), Part.of(name)) for name in ("Flood", "", ""))
    start = time.time()
    monkeypatch.setattr(time, "time", lambda: start + 89 * works.DAY)
    store.expire()
    assert len(store.works("A")) == 3 and store.find(used.key)
    monkeypatch.setattr(time, "time", lambda: start + 91 * works.DAY)
    store.expire()
    assert store.works("A") == [used, named]


def test_the_list_stays_short(store, monkeypatch):
    monkeypatch.setattr(works, "MOST_RECENT", 3)
    named, *rest = [store.save(new(name="" if n else "Flood"), Part.of(n)) for n in range(5)]
    assert store.works("A") == [*rest[:0:-1], named]
    sliders = [store.save(new("B", settings_only=True), Part.of(n)) for n in range(2)]
    assert store.works("B") == sliders[1:]


def run_sql(file, statement):
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute(statement)


def overwrite(file, at, data):
    with file.open("r+b") as opened:
        opened.seek(at)
        opened.write(data)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda file: run_sql(file, "PRAGMA user_version = 2"), "newer version"),
        (lambda file: run_sql(file, "PRAGMA application_id = 7"), "is damaged"),
        (lambda file: file.write_bytes(b"not a database at all" * 50), "is damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:70_000]), "is damaged"),
        (lambda file: overwrite(file, 2 * 4096, b"\xff" * 8192), "is damaged"),
        (lambda file: overwrite(file, 100_000, b"rot"), "is damaged"),
        # SQLite's own mark of a file that it may only read, since permissions do not bind root.
        (lambda file: overwrite(file, 18, b"\x03"), "may not write"),
    ],
)
def test_a_store_that_cannot_be_used_says_why_and_is_left_as_it_is(tmp_path, file, spoil, words):
    work = Store(tmp_path, MB).save(new(), content(1))
    spoil(file)
    before, store = file.read_bytes(), Store(tmp_path, MB)
    for attempt in (
        lambda: (store.find(work.key), store.save(work, content(2))),
        lambda: store.delete("A", work.id),
    ):
        with pytest.raises(StoreError, match=words) as raised:
            attempt()
        assert str(tmp_path) in raised.value.cause
    assert file.read_bytes() == before
    file.rename(tmp_path / "moved away")
    assert store.find(store.save(work, content(2)).key)


def test_a_folder_that_cannot_be_made_and_a_full_disk(tmp_path, store, monkeypatch):
    (tmp_path / "a file").touch()
    nowhere = Store(tmp_path / "a file" / "home", MB)
    assert nowhere.works("A") == []
    with pytest.raises(StoreError, match="may not write"):
        nowhere.save(new(), content(1))

    work, connect = store.save(new(), content(1)), Database._connect
    with monkeypatch.context() as patch:
        patch.setattr(
            Database, "_connect", lambda self: connect(self).execute("PRAGMA max_page_count = 1").connection
        )
        with pytest.raises(StoreError, match="is full"):
            store.save(work, content(2))
        assert store.find(work.key) == (work, content(1))
    assert store.save(work, content(2)).id == work.id


WRITER = """
import os, sys, pathlib
from lumbung.models.store import Part, Store, Work, works
store, owner = Store(pathlib.Path(sys.argv[1]), 2**30), sys.argv[2]
print(flush=True)
sys.stdin.readline()
for number in range(20):
    store.save(Work("", owner, "markets", str(number), {}, {}), Part.of([owner, number]))
if sys.stdin.readline():
    works.Store._make_room = lambda *_: os._exit(9)
    store.save(Work("", owner, "markets", "", {}, {}), Part.of(os.urandom(6_000_000).hex()))
"""


def test_two_servers_share_a_new_folder_and_one_dies_in_mid_write(tmp_path, store, file):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    first, second = (subprocess.Popen([sys.executable, "-c", WRITER, tmp_path, o], **pipes) for o in "AB")
    for step in (lambda p: p.stdout.readline(), lambda p: (p.stdin.write(b"\n"), p.stdin.flush())):
        step(first), step(second)
    first.communicate()
    second.communicate(b"die\n")
    assert (first.returncode, second.returncode) == (0, 9)
    assert file.stat().st_size > MB, "half of the write has reached the file"
    for owner in "AB":
        found = [store.find(work.key)[1].value() for work in store.works(owner)]
        assert sorted(found) == [[owner, number] for number in range(20)]
    assert store.save(new(), content(1)).key
