"""Visitors' work: a list for each owner, versions that links point to, and the limits on both."""

import json
import secrets
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from ..core.messages import Message
from .database import Database, StoreError
from .parts import Part

FILE = "work.sqlite"
KEPT_DAYS = 90
MOST_RECENT = 50
DAY = 86_400

# What may go, the least missed first: earlier versions, then the present ones of work without a name.
_DROPPABLE = """SELECT versions.key FROM versions JOIN works ON works.id = versions.work
    WHERE (works.name = '' OR works.key != versions.key) AND versions.key != ? AND used < ?
    ORDER BY works.key = versions.key, used"""


@dataclass(frozen=True)
class Work:
    """One line of an owner's list. With a `name` it never changes again, and is never dropped.

    `key` opens its present version, and `about` is what the list says of it. Work with `settings_only`
    takes the place of the owner's last such work on that model, so that it does not crowd the list.
    """

    id: str
    owner: str
    model: str
    name: str
    settings: Mapping[str, Any]
    about: Mapping[str, Any]
    settings_only: bool = False
    key: str = ""
    revision: int = 0
    changed: float = 0.0


class Store:
    """Every method raises `StoreError` when the file cannot be used."""

    def __init__(self, folder: Path, most_bytes: int) -> None:
        self._database, self._most_bytes = Database(folder / FILE), most_bytes

    def save(self, work: Work, content: Part) -> Work:
        """The work as it was stored. New content gets a new key, so that a link always opens the same.

        It becomes a new line unless `id` and `revision` are those of the owner's unnamed work. So neither
        a second tab nor someone with a link can write over what another has saved.
        """
        with self._database.writing() as db:
            present = db.execute(
                """SELECT works.key, root FROM works JOIN versions USING (key)
                WHERE id = ? AND owner = ? AND revision = ? AND name = ''""",
                (work.id, work.owner, work.revision),
            ).fetchone()
            is_new = not present or present[1] != content.digest
            work = replace(
                work,
                id=work.id if present else secrets.token_hex(16),
                key=secrets.token_hex(16) if is_new else present[0],
                revision=work.revision + 1,
                changed=time.time(),
            )
            _write(db, work)
            if is_new:
                _add_version(db, work, content)
                self._make_room(db, work)
            db.execute("UPDATE versions SET used = ? WHERE key = ?", (work.changed, work.key))
        return work

    def find(self, key: str) -> tuple[Work, Part] | None:
        """The content under a link's key, and the work that it is or was a version of."""
        with self._database.reading() as db:
            row = db.execute(
                "SELECT works.*, root, used FROM versions JOIN works ON id = work WHERE versions.key = ?",
                (key.encode(errors="replace").decode(),),
            ).fetchone()
            if row is None:
                return None
            *columns, root, used = row
            work, content = _work(columns), _content(db, root)
        if used < time.time() - DAY:
            with suppress(StoreError), self._database.writing() as db:
                db.execute("UPDATE versions SET used = ? WHERE key = ?", (time.time(), key))
        return work, content

    def works(self, owner: str | None) -> list[Work]:
        """The latest first. None stands for every owner."""
        with self._database.reading() as db:
            whose = ("1", ()) if owner is None else ("owner = ?", (owner,))
            rows = db.execute(f"SELECT * FROM works WHERE {whose[0]} ORDER BY changed DESC", whose[1])
            return [_work(row) for row in rows]

    def rename(self, owner: str, work_id: str, name: str) -> None:
        with self._database.writing() as db:
            db.execute("UPDATE works SET name = ? WHERE id = ? AND owner = ?", (name, work_id, owner))

    def delete(self, owner: str, work_id: str) -> None:
        """Its links stop working. Copies that others have made of it stay theirs."""
        with self._database.writing() as db:
            db.execute("DELETE FROM works WHERE id = ? AND owner = ?", (work_id, owner))
            _drop_unused_parts(db)

    def expire(self) -> None:
        """Drops what is past its time. Saving does so too; this is for a store that nobody saves to."""
        with self._database.reading() as db:
            due = _expired(db, "")
        if due:
            with self._database.writing() as db:
                _drop(db, _expired(db, ""))

    def _make_room(self, db: Connection, work: Work) -> None:
        """If even all that may go is not enough, the error takes the whole transaction back."""
        others = "SELECT key FROM works WHERE owner = ? AND name = '' AND id != ?"
        surplus = db.execute(
            f"{others} ORDER BY changed DESC LIMIT -1 OFFSET ?", (work.owner, work.id, MOST_RECENT - 1)
        ).fetchall()
        if work.settings_only and not work.name:
            surplus += db.execute(
                f"{others} AND settings_only AND model = ?", (work.owner, work.id, work.model)
            ).fetchall()
        _drop(db, surplus + _expired(db, work.key))
        if _size(db) <= self._most_bytes:
            return
        for key in db.execute(_DROPPABLE, (work.key, float("inf"))).fetchall():
            _drop(db, [key])
            if _size(db) <= self._most_bytes:
                return
        raise StoreError(
            Message(
                "It does not fit in the {size} MB set aside for kept work. Delete named scenarios on the "
                "home page, or raise LUMBUNG_STORE_MB.",
                size=self._most_bytes / 2**20,
            )
        )


def _work(row: Any) -> Work:
    work = Work(*row)
    return replace(work, settings=json.loads(row[4]), about=json.loads(row[5]), settings_only=bool(row[6]))


def _write(db: Connection, work: Work) -> None:
    row = vars(work) | {"settings": json.dumps(work.settings), "about": json.dumps(work.about)}
    values, changes = ", ".join(f":{name}" for name in row), ", ".join(f"{name} = :{name}" for name in row)
    db.execute(f"INSERT INTO works VALUES ({values}) ON CONFLICT (id) DO UPDATE SET {changes}", row)


def _add_version(db: Connection, work: Work, content: Part) -> None:
    db.execute("INSERT INTO versions VALUES (?, ?, ?, ?)", (work.key, work.id, content.digest, work.changed))
    for part in set(content.walk()):
        db.execute("INSERT INTO uses VALUES (?, ?)", (work.key, part.digest))
        if not db.execute("SELECT 1 FROM parts WHERE digest = ?", (part.digest,)).fetchone():
            children = json.dumps({key: child.digest for key, child in part.children.items()})
            db.execute("INSERT INTO parts VALUES (?, ?, ?)", (part.digest, children, part.packed))


def _content(db: Connection, root: str) -> Part:
    @cache
    def read(digest: str) -> Part:
        children, packed = db.execute(
            "SELECT children, packed FROM parts WHERE digest = ?", (digest,)
        ).fetchone()
        return Part.checked(digest, packed, {key: read(each) for key, each in json.loads(children).items()})

    return read(root)


def _expired(db: Connection, spared: str) -> list[tuple[str]]:
    return db.execute(_DROPPABLE, (spared, time.time() - KEPT_DAYS * DAY)).fetchall()


def _drop(db: Connection, keys: list[tuple[str]]) -> None:
    """Work goes with its present version."""
    if keys:
        db.executemany("DELETE FROM works WHERE key = ?", keys)
        db.executemany("DELETE FROM versions WHERE key = ?", keys)
        _drop_unused_parts(db)


def _drop_unused_parts(db: Connection) -> None:
    db.execute("DELETE FROM parts WHERE NOT EXISTS (SELECT 1 FROM uses WHERE uses.digest = parts.digest)")


def _size(db: Connection) -> int:
    pages, free, size = (
        db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count", "page_size")
    )
    return int((pages - free) * size)
