"""Collects what an independent check finds wrong with a plan."""

from typing import Any

import numpy as np

TOLERANCE = 1e-6


class CheckFailed(RuntimeError):
    """A plan breaks the model's own rules. This is a defect in Lumbung, and the plan is never shown."""

    def __init__(self, broken: list[str]) -> None:
        super().__init__(broken)
        self.broken = broken

    def __str__(self) -> str:
        return f"The plan failed its check: {', '.join(self.broken)}."


class Audit:
    """Each method takes a rule's name and numbers or arrays, compared by position. NaN breaks a rule."""

    def __init__(self) -> None:
        self.broken: list[str] = []

    def holds(self, rule: str, condition: Any) -> bool:
        kept = bool(np.all(condition))
        if not kept and rule not in self.broken:
            self.broken.append(rule)
        return kept

    def at_most(self, rule: str, amount: Any, limit: Any, slack: float = TOLERANCE) -> bool:
        amount, limit = np.asarray(amount, float), np.asarray(limit, float)
        return self.holds(rule, amount <= limit + slack + TOLERANCE * np.abs(limit))

    def equal(self, rule: str, found: Any, expected: Any, slack: float = TOLERANCE) -> bool:
        found, expected = np.asarray(found, float), np.asarray(expected, float)
        return self.holds(rule, np.isclose(found, expected, rtol=TOLERANCE, atol=slack))
