"""Asking the user what a file leaves open, and looking up what they have answered."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..messages import Message
from ..problems import Problem, Question

# Answering this key with "yes" takes the likely answer to every question that has one.
LIKELY = "likely"


@dataclass(frozen=True)
class Inquiry:
    """Collects the problems, questions and notices of one attempt at making a case.

    An answer under "FILE:KEY" holds for that file, and one under "KEY" for any. `used` gets the answers
    that mattered, under their full keys.
    """

    answers: Mapping[str, str] = field(default_factory=dict)
    file: str = ""
    problems: list[Problem] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    used: dict[str, str] = field(default_factory=dict)

    def about(self, file: str) -> "Inquiry":
        """An inquiry about one file, with problems and notices of its own."""
        return Inquiry(self.answers, file, used=self.used)

    def given(self, key: str) -> str | None:
        """The answer, for a matter that need not be asked about."""
        full = Question(key, {}, file=self.file).full_key
        answer = self.answers.get(full, self.answers.get(key))
        if answer is not None:
            self.used[full] = answer
        return answer

    def ask(
        self,
        key: str,
        cause: Message,
        options: Mapping[str, str],
        likely: str | None = None,
        free: bool = False,
        **place: Any,
    ) -> str | None:
        """The answer. Without one, this notes the question and gives the likely answer.

        Carrying on with that brings out the later questions too, so that all are asked at once. `options`
        has a label for each answer, `free` allows others, and `place` is as in `Problem`.
        """
        question = Question(key, options, likely, free, self.file)
        typed = self.answers.get(question.full_key, self.answers.get(key))
        answer = typed and (option_meant(typed, options) or (typed if free else None))
        if answer:
            self.used[question.full_key] = answer
            return answer
        if typed is not None:
            cause = Message("{cause} “{answer:raw}” is not one of the answers.", cause=cause, answer=typed)
        self.used.pop(question.full_key, None)
        if not any(p.question and p.question.full_key == question.full_key for p in self.problems):
            self.problems.append(
                Problem(cause, **{"ask": "choice", "file": self.file, **place}, question=question)
            )
        return likely

    def note(self, notice: Message) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def option_meant(typed: str, options: Iterable[str]) -> str | None:
    """The option that was typed, in any case and spacing."""
    by_key = {"".join(option.casefold().split()): option for option in options}
    return typed if typed in by_key.values() else by_key.get("".join(typed.casefold().split()))
