"""What is wrong with a user's input, and where."""

import re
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
    file: str = ""

    @property
    def place(self) -> list[Message]:
        # A file or sheet that bears its table's name needs no mention.
        plain = (
            not self.file
            or self.file.endswith(f"[{self.table}]")
            or self.file.rpartition(".")[0] == self.table
        )
        parts = (
            (None if plain else self.file, Message("file {name:raw}", name=self.file)),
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
        keys = [problem.question.key for problem in self.problems if problem.question]
        return "\n".join(
            f"{problem} {_how_to_answer(problem, problem.question, keys)}"
            if problem.question
            else str(problem)
            for problem in self.problems
        )


def _how_to_answer(problem: Problem, question: Question, keys: list[str]) -> str:
    """For the command line and for Python, which have no page to pick on."""
    alone = keys.count(question.key) == 1
    key = question.key if alone else question.full_key
    example = question.likely or next(iter(question.options), "VALUE")
    option, value = "--answer", f"{key}={example}"
    if problem.ask == "decimal" and alone:
        option, value = "--decimal", example
    elif problem.ask == "column" and alone and example != "none":
        option, value = "--column", f"{problem.table}.{key.removesuffix('.header')}={example}"
    choices = [
        answer if label == answer else f"{answer} ({label})" for answer, label in question.options.items()
    ]
    listed = "; ".join(choices[:30]) + ("; …" if question.free or len(choices) > 30 else "")
    value = value if re.fullmatch(r"[\w.=/:-]+", value) else f'"{value}"'
    lead = "Likely" if question.likely else "For example"
    return f"Answers: {listed}. {lead}: {option} {value} (in Python, answers={ {key: example} })."


def raise_if_any(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(found)
