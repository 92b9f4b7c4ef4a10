"""What lets an export stand alone: its scenario's settings and where its data is from."""

from datetime import date
from typing import Any

from babel.dates import format_date

from lumbung.models.places.regions import Region

from ..i18n import _, language
from ..scene import Scene
from ..topic import topic_for
from ..wording import data_note, setting_lines


def main_settings(scene: Scene[Any]) -> list[tuple[str, str]]:
    """Those on show in the sidebar, and any other that was changed. Empty ones are left out."""
    topic, settings = topic_for(scene.case.model), scene.settings
    names = dict.fromkeys(["rules", *topic.main_settings, *settings.changes()])
    idle = {
        *topic.hidden_settings(scene.case, settings),
        *(name for name, value in settings if value in ((), "")),
    }
    return setting_lines(settings, [name for name in names if name not in idle])


def settings_line(scene: Scene[Any]) -> str:
    return "  ·  ".join(f"{label}: {value}" for label, value in main_settings(scene))


def dateline(scene: Scene[Any]) -> str:
    return "  ·  ".join(
        filter(None, ["Lumbung", place_of(scene), format_date(date.today(), "long", language())])
    )


def place_of(scene: Scene[Any]) -> str:
    if scene.at_home:
        return _(topic_for(scene.case.model).place)
    return Region(scene.case.region).name if scene.case.region else ""


def assumptions(scene: Scene[Any]) -> list[str]:
    citation = topic_for(scene.case.model).citation
    return [settings_line(scene), credit(scene), _("The model is from: {citation:raw}", citation=citation)]


def credit(scene: Scene[Any]) -> str:
    authors = topic_for(scene.case.model).citation.split(". ")[0]
    source = (
        _("Model and data: {authors:raw}.", authors=authors)
        if scene.case.bundled
        else _("Model: {authors:raw}.", authors=authors)
    )
    return f"{source} {data_note(scene.case)} {_('Made with Lumbung.')}"
