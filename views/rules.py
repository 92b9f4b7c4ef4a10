"""What the field rules gain or cost against the study's plan."""

from typing import Any

from .i18n import _
from .scene import Scene
from .topic import Topic


def rules_effect(topic: Topic, scene: Scene[Any]) -> str:
    """Empty until the plan under the other rules is there."""
    on_field = scene.settings.rules == "field"
    other = scene.solve(rules="study" if on_field else "field", **topic.rules_search(scene))
    if other is None:
        return ""
    study, field = (other, scene.plan) if on_field else (scene.plan, other)
    if study.found and field.found:
        return topic.rules_effect(scene, study, field)
    if other.status == "infeasible" and scene.plan.found:
        return (
            _("The study's rules give no plan here.") if on_field else _("The field rules give no plan here.")
        )
    if other.found:
        return _("The study's rules do give a plan.") if on_field else _("The field rules do give a plan.")
    return ""
