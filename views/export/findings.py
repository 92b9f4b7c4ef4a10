"""A topic's findings, for the exports that wait for them."""

from typing import Any

from ..scene import Scene
from ..topic import Finding, topic_for


def start_findings(scene: Scene[Any]) -> list[Finding | None]:
    """Starts the solves that they need, which then run while the map is drawn."""
    return [find(scene) for find in topic_for(scene.case.model).findings]


def settled_findings(scene: Scene[Any]) -> list[Finding | None]:
    """Who is worst off, the main trade-off and the main risk."""
    return scene.settled(start_findings)
