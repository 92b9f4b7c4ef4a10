"""What is wrong with a user's input, and where."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from .messages import Message


@dataclass(frozen=True)
class Question:
    """What the user can say instead of changing a file.

    `options` has a label for each answer, and `free` allows other answers too. `file` is the one asked about.
    """

    key: str
    options: Mapping[str, str] = field(hash=False)
    likely: str | None = None
    free: bool = False
    file: str = ""

    @property
    def full_key(self) -> str:
        """The key of an answer that holds for this file alone."""
        return f"{self.file}:{self.key}" if self.file else self.key


@dataclass(frozen=True)
class Problem:
    """`cause` says what is wrong and how to mend it. `row` counts as the user's spreadsheet does."""

    cause: Message
    table: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    setting: str | None = None
    # What the user could answer instead of changing the file.
    ask: Literal["table", "column", "decimal", "choice", "file"] | None = None
    question: Question | None = None

    @property
    def place(self) -> list[Message]:
        parts = (
            (self.setting, Message("setting {name:raw}", name=self.setting)),
            (self.table, Message("table {name:raw}", name=self.table)),
            (self.row, Message("row {number:raw}", number=self.row)),
            (self.column, Message("column {name:raw}", name=self.column)),
            (self.value, Message("value “{value:raw}”", value=self.value)),
        )
        return [text for known, text in parts if known is not None]

    def __str__(self) -> str:
        return f"{', '.join(self.place)}: {self.cause}" if self.place else str(self.cause)


class InputError(ValueError):
    """Every problem found in the input, at once."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def raise_if_any(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(found)
