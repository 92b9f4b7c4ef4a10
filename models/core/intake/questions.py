"""Asking the user what a file leaves open, and looking up what they have answered."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..messages import Message
from ..names import Names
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
        """The same inquiry, for questions about one file."""
        return replace(self, file=file)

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
        if typed is None and self.answers.get(LIKELY) == "yes":
            typed = likely
        answer = typed and (Names(options).find(typed) or (typed if free else None))
        if answer:
            self.used[question.full_key] = answer
            return answer
        if typed is not None:
            cause = Message("{cause} “{answer:raw}” is not one of the answers.", cause=cause, answer=typed)
        if not any(p.question and p.question.full_key == question.full_key for p in self.problems):
            self.problems.append(Problem(cause, **{"ask": "choice", **place}, question=question))
        return likely

    def note(self, notice: Message) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
