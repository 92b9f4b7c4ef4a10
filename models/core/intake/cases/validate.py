"""From a draft to a case, with every problem and question in one list."""

from dataclasses import replace

import pandas as pd

from ...case import Case
from ...problems import InputError, Problem
from ..declaration import Declaration
from ..draft import Draft
from ..questions import LIKELY
from ..uploads import place_answered
from .attempt import PLACE, Attempt, Outcome

_MOST_ROUNDS = 12


class Unfinished(InputError):
    """The problems of a draft, with all that was read despite them."""

    outcome: Outcome

    def __reduce__(self) -> tuple[type[InputError], tuple[list[Problem]]]:
        return InputError, (self.problems,)


def case_of(model: Declaration, draft: Draft) -> Case:
    """Raises `InputError`. Unless the draft has every required table, the bundled case fills in the rest."""
    outcome = examine(model, draft)
    if outcome.case is None:
        error = Unfinished(outcome.problems)
        error.outcome = outcome
        raise error
    return outcome.case


def tables_of(model: Declaration, draft: Draft) -> dict[str, pd.DataFrame]:
    """The draft's tables as far as they can be read. A faulty cell is missing."""
    return examine(model, draft).tables


def examine(model: Declaration, draft: Draft) -> Outcome:
    """An answer that names no file is for the files that ask it. If none does, it holds for all."""
    draft = place_answered(model, draft)
    several = len({layer.origin.source for name in draft.tables for layer in draft.layers(name)} - {""}) > 1
    loose = [key for key in draft.answers if ":" not in key and key != LIKELY and not key.startswith(PLACE)]
    held = {key: draft.answers[key] for key in loose if several}
    answers, unasked = {key: each for key, each in draft.answers.items() if key not in held}, dict(held)
    for _ in range(_MOST_ROUNDS):
        draft = place_answered(model, replace(draft, answers=answers))
        outcome = Attempt(model, draft).outcome()
        questions = [problem.question for problem in outcome.problems if problem.question]
        questions = [each for each in questions if not {each.key, each.full_key} & set(answers)]
        more = {each.full_key: held[each.key] for each in questions if each.key in held}
        unasked = {key: each for key, each in unasked.items() if all(key != q.key for q in questions)}
        if not more:
            more, unasked = unasked, {}
        if not more and answers.get(LIKELY) == "yes":
            more = {each.full_key: each.likely for each in questions if each.likely}
        if not more:
            break
        answers = {**draft.answers, **more}
    return outcome
