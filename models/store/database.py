"""The SQLite file: its tables, its format, and what to tell the user when it cannot be used."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..core.messages import Message

FORMAT = 1
APPLICATION = int.from_bytes(b"LMBG")
# How long to wait while another server writes.
BUSY_SECONDS = 5.0

_TABLES = (
    """CREATE TABLE works (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, model TEXT NOT NULL, name TEXT NOT NULL,
        settings TEXT NOT NULL, about TEXT NOT NULL, settings_only INTEGER NOT NULL,
        key TEXT NOT NULL UNIQUE, revision INTEGER NOT NULL, changed REAL NOT NULL)""",
    """CREATE TABLE versions (
        key TEXT PRIMARY KEY, work TEXT NOT NULL REFERENCES works ON DELETE CASCADE,
        root TEXT NOT NULL, used REAL NOT NULL)""",
    "CREATE TABLE parts (digest TEXT PRIMARY KEY, children TEXT NOT NULL, packed BLOB NOT NULL)",
    """CREATE TABLE uses (
        key TEXT NOT NULL REFERENCES versions ON DELETE CASCADE, digest TEXT NOT NULL,
        PRIMARY KEY (key, digest)) WITHOUT ROWID""",
    "CREATE INDEX works_by_owner ON works (owner)",
    "CREATE INDEX versions_by_work ON versions (work)",
    "CREATE INDEX versions_by_age ON versions (used)",
    "CREATE INDEX uses_by_part ON uses (digest)",
)


class StoreError(Exception):
    """The store could not be read or written, and is as it was. `cause` says why, and what to do."""

    def __init__(self, cause: Message) -> None:
        super().__init__(cause)
        self.cause = cause


class Database:
    """Each use has a connection and a transaction of its own, so threads and servers can share the file.

    It keeps SQLite's rollback journal: a write-ahead log needs a writable folder even to be read, and
    does not work on the network drives where offices keep their users' folders.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._checked = self._damaged = False

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A store that was never written reads as an empty one, and no file is made."""
        with self._explained():
            if self.path.is_file():
                with closing(self._connect()) as connection:
                    connection.execute("BEGIN")
                    if self._has_tables(connection):
                        yield connection
                        return
            with closing(sqlite3.connect(":memory:")) as empty:
                _create(empty)
                yield empty

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing. Nothing is written to a file that is damaged or of another format."""
        with self._explained():
            self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
            self._damaged &= self.path.exists()
            with closing(self._connect()) as connection:
                if not connection.execute("PRAGMA page_count").fetchone()[0]:
                    connection.execute("PRAGMA auto_vacuum = FULL")
                connection.execute("BEGIN IMMEDIATE")
                if not self._has_tables(connection):
                    _create(connection)
                if self._damaged or not (self._checked or _is_whole(connection)):
                    raise ValueError("damaged")
                self._checked = True
                yield connection
                connection.execute("COMMIT")

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, BUSY_SECONDS, isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = ON")
        return connection

    def _has_tables(self, connection: sqlite3.Connection) -> bool:
        """Asked each time, since a newer server may take the folder over at any moment."""
        application, version = (
            connection.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
        )
        if application == APPLICATION and version > FORMAT:
            raise StoreError(
                Message(
                    "{file:raw} is from a newer version of Lumbung, and is left as it is. Upgrade to use it.",
                    file=str(self.path),
                )
            )
        if (application, version) == (APPLICATION, FORMAT):
            return True
        if application or version or connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise ValueError("another program's database")
        return False

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, ValueError, KeyError, TypeError) as error:
            raise StoreError(self._cause(error)) from error

    def _cause(self, error: Exception) -> Message:
        code, folder = getattr(error, "sqlite_errorcode", 0) & 0xFF, str(self.path.parent)
        if code == sqlite3.SQLITE_FULL or getattr(error, "errno", 0) in (errno.ENOSPC, errno.EDQUOT):
            return Message("The disk that holds {folder:raw} is full. Free some space.", folder=folder)
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL):
            return Message("Another program has locked {file:raw}. Close that program.", file=str(self.path))
        if code == sqlite3.SQLITE_IOERR:
            return Message(
                "The disk that holds {folder:raw} is full, or does not answer. Check it.", folder=folder
            )
        denied = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM)
        if code in denied or isinstance(error, OSError):
            return Message(
                "Lumbung may not write in {folder:raw}. Allow it, or set LUMBUNG_HOME to another folder.",
                folder=folder,
            )
        self._damaged = True
        return Message(
            "{file:raw} is damaged, and is left as it is. Move it away, and a new one is started.",
            file=str(self.path),
        )


def _create(connection: sqlite3.Connection) -> None:
    for statement in (*_TABLES, f"PRAGMA application_id = {APPLICATION}", f"PRAGMA user_version = {FORMAT}"):
        connection.execute(statement)


def _is_whole(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok")
