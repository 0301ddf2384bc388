"""The SQLite file in which each finished run is kept under its identity."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from chancefront.errors import InputError
from chancefront.study.outcome import Figures, Outcome, TracePoint

_APPLICATION_ID = int.from_bytes(b"chfr", "big")
_VERSION = 1
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS runs (identity TEXT PRIMARY KEY, outcome TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS outputs (path TEXT PRIMARY KEY);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class Store:
    """Runs are read only by identity, so those of another plan or input are never seen."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def get(self, identity: str) -> Outcome | None:
        query = "SELECT outcome FROM runs WHERE identity = ?"
        row = self._database.execute(query, [identity]).fetchone()
        return None if row is None else _decode(row[0])

    def put(self, identity: str, outcome: Outcome) -> None:
        """Once this returns, the run survives a kill."""
        text = json.dumps(vars(outcome), separators=(",", ":"))
        with self._database:
            self._database.execute("REPLACE INTO runs VALUES (?, ?)", [identity, text])

    def outputs(self) -> list[str]:
        """The files that were written from this store, relative to its folder."""
        return [path for (path,) in self._database.execute("SELECT path FROM outputs")]

    def set_outputs(self, paths: Iterable[str]) -> None:
        with self._database:
            self._database.execute("DELETE FROM outputs")
            self._database.executemany("INSERT INTO outputs VALUES (?)", zip(paths))


@contextmanager
def open_store(path: Path) -> Iterator[Store]:
    try:
        with closing(sqlite3.connect(path, timeout=30)) as database:
            _prepare(database, path)
            yield Store(database)
    except sqlite3.OperationalError as error:  # a full disk, a lock, a read-only file
        raise InputError(f"cannot use {path}: {error}") from error
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged ({error}): name another folder") from error


def _prepare(database: sqlite3.Connection, path: Path) -> None:
    (tables,) = database.execute("SELECT count(*) FROM sqlite_master").fetchone()
    if not tables:
        database.executescript(_SCHEMA)
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is not the store of a study: name another folder")
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) > _VERSION:
        raise InputError(
            f"{path} has version {version}, and this chancefront reads up to {_VERSION}: upgrade it"
        )


def _decode(text: str) -> Outcome:
    try:
        parts = json.loads(text)
        parts["answers"] = [Figures(*answer) for answer in parts["answers"]]
        parts["trace"] = [TracePoint(*point) for point in parts["trace"]]
        return Outcome(**parts)
    except (ValueError, TypeError, KeyError) as error:
        raise sqlite3.DatabaseError("a run cannot be read") from error
