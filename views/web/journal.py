"""Follows one desk: stores each change, takes stored work up again, and undoes changes of data."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from lumbung.models import InputError, Plan
from lumbung.models.core.messages import Message
from lumbung.models.core.scenario import Scenario
from lumbung.models.store import Part, Store, StoreError, Work

from .desk import Desk
from .snapshot import (
    pack_scenario,
    restore,
    resume_draft,
    settings_of,
    snapshot_of,
    unpack_scenario,
    with_settings,
)

MOST_UNDO = 10
# A store that has failed is left alone for this long, so that it cannot slow every click.
RETRY_SECONDS = 15.0


class Journal:
    """Without a `store` it only undoes.

    `key` opens the desk's data and pins from a link, and is empty if there are none or they are not stored.
    `trouble` says why the store cannot be used.
    """

    def __init__(self, desk: Desk, store: Store | None, owner: str) -> None:
        self.desk, self.store = desk, store
        self.work = Work("", owner, desk.topic.model.name, "", {}, {})
        self.key = ""
        self.trouble: Message | None = None
        self._retry_at = 0.0
        self._undo: list[Part] = []
        self._start_from(snapshot_of(desk))
        self.settle()

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def settings_only(self) -> bool:
        desk = self.desk
        return desk.case.is_bundled and not (desk.problems or desk.pins or self._undo or self._opened())

    def settle(self) -> None:
        """Takes the desk as it stands for the starting point. Only looking adds nothing to the list."""
        if self.desk.draft is not self._draft:
            self._start_from(snapshot_of(self.desk))
        self._settings = settings_of(self.desk)
        self._saved = self._content(), self._settings

    def record(self) -> None:
        """Stores what has changed. It is quick when that is nothing, or only settings."""
        try:
            self._notice_changes()
            content = self._content()
        except (ValueError, TypeError):
            self.key, self._saved = "", (Part.of(None), {})
            self.trouble = Message("It holds a value that cannot be stored. Upload the data again.")
            return
        if (content, self._settings) != self._saved:
            self.key = self.key if content == self._saved[0] else ""
            if time.monotonic() >= self._retry_at:
                self._save(content, "")

    def keep_as(self, name: str, plan: Plan) -> bool:
        """Sets the work aside for good, with its plan. Later changes go to a new line of the list."""
        self.desk.opened = Scenario(self.desk.case, self.desk.settings, plan, name)
        self._notice_changes()
        self._save(self._content(), name)
        return self.trouble is None

    def undo(self) -> None:
        """Puts back the data, and the settings, as they were before the last change of data."""
        self._notice_changes()
        if self._undo:
            snapshot = self._undo.pop()
            with self._unreadable_noticed():
                restore(self.desk, snapshot)
                resume_draft(self.desk, snapshot)
                self._start_from(snapshot)

    def open(self, key: str) -> bool:
        """Whether the key is known. Others get the last good data and the pins, but no draft or history."""
        found = None
        with self._trouble_noted():
            found = self.store and self.store.find(key)
        if not found or found[0].model != self.work.model:
            return False
        (work, content), desk = found, self.desk
        mine, parts = work.owner == self.work.owner, content.children
        with self._unreadable_noticed():
            restore(desk, parts["snapshot"], parts.get("opened"))
            if work.key == key:
                desk.change(work.settings, afresh=True)
            self.key = key
            for name, pin in parts["pins"].children.items():
                desk.pins[name] = unpack_scenario(pin)
            if mine:
                resume_draft(desk, parts["snapshot"])
                self._start_from(parts["snapshot"])
                self._undo = list(parts["undo"].children.values())
                # Last, so that work which opened only in part is never written over.
                self.work = work if work.key == key else self.work
        return True

    def latest(self) -> Work | None:
        """The owner's last work on this model."""
        with self._trouble_noted():
            works = self.store.works(self.work.owner) if self.store else []
            return next((work for work in works if work.model == self.work.model), None)
        return None

    def _start_from(self, snapshot: Part) -> None:
        self._snapshot, self._draft, self._had_problems = snapshot, self.desk.draft, bool(self.desk.problems)

    def _notice_changes(self) -> None:
        desk, before = self.desk, self._snapshot
        if desk.draft is not self._draft:
            now = snapshot_of(desk)
            # Going back to a pin makes a new draft of the same tables, which is no change to undo.
            compared = ("case", "draft") if desk.problems or self._had_problems else ("case",)
            if any(now.children[name] != before.children[name] for name in compared):
                self._undo = [*self._undo, with_settings(before, self._settings)][-MOST_UNDO:]
            self._start_from(now)
        self._settings = settings_of(desk)

    def _opened(self) -> Scenario | None:
        opened = self.desk.opened
        return opened if opened and opened.plan and opened.case is self.desk.case else None

    def _content(self) -> Part:
        opened = self._opened()
        return Part.of(
            {
                "snapshot": self._snapshot,
                "pins": Part.of({name: pack_scenario(pin) for name, pin in self.desk.pins.items()}),
                "undo": Part.of({str(step): each for step, each in enumerate(self._undo)}),
                "opened": opened and pack_scenario(opened),
            }
        )

    def _save(self, content: Part, name: str) -> None:
        if self.store is None:
            return
        work = replace(
            self.work,
            name=name,
            settings=self._settings,
            about=_about(self.desk),
            settings_only=self.settings_only,
        )
        with self._trouble_noted():
            self.work = self.store.save(work, content)
            self.key, self._saved = self.work.key, (content, self._settings)
            self.trouble, self._retry_at = None, 0.0

    @contextmanager
    def _trouble_noted(self) -> Iterator[None]:
        try:
            yield
        except StoreError as error:
            self.trouble, self._retry_at = error.cause, time.monotonic() + RETRY_SECONDS

    @contextmanager
    def _unreadable_noticed(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, KeyError) as error:
            causes = [each.cause for each in error.problems[:3]] if isinstance(error, InputError) else []
            self.desk.notices = [
                Message("That work is still kept, but not all of it could be opened."),
                *causes,
            ]


def _about(desk: Desk) -> dict[str, Any]:
    case, model = desk.case, desk.topic.model
    # The rules first, then the sidebar's order.
    changed = desk.settings.changes()
    order = dict.fromkeys(("rules", *desk.topic.main_settings, *changed))
    return {
        "region": desk.draft.region,
        "own_tables": list(case.own_tables),
        "places": len(case[model.places]),
        "faults": len(desk.problems),
        "pins": len(desk.pins),
        "changed": [name for name in order if name in changed],
    }
