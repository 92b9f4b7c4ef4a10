"""Fills each `<!-- columns MODEL -->` and `<!-- settings MODEL -->` block from the model's declarations."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lumbung import models
from lumbung.models.core.schema import Column
from lumbung.models.core.settings import Settings, to_text
from lumbung.views.export.template import rule_for

PAGES = sorted(Path(__file__).parent.rglob("*.md"))
_BLOCK = re.compile(r"(<!-- (columns|settings) (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def refreshed(text: str) -> str:
    def fill(block: re.Match[str]) -> str:
        lines = {"columns": _columns, "settings": _settings}[block[2]](models.get(block[3]))
        return block[1] + "\n".join(lines).rstrip() + "\n" + block[4]

    return _BLOCK.sub(fill, text)


def _columns(model: models.Model[Any]) -> Iterator[str]:
    for table in model.tables:
        yield (
            f"**`{table.name}`**{'' if table.required else ' (optional)'}: {table.label}. "
            f"One row for each {' + '.join(f'`{name}`' for name in table.key)}, at most {table.max_rows:,}.\n"
        )
        yield "| column | meaning | unit | rule | other headers |\n|---|---|---|---|---|"
        for column in table.columns:
            rule = ", ".join([rule_for(column), *_range(column)])
            aliases = ", ".join(column.aliases)
            yield f"| `{column.name}` | {column.label} | {column.unit} | {rule} | {aliases} |"
        yield ""


def _range(column: Column) -> Iterator[str]:
    if column.kind != "text" and column.minimum is not None and not column.positive:
        yield f"≥ {column.minimum:,.15g}"
    if column.maximum is not None:
        yield f"≤ {column.maximum:,.15g}"


def _settings(model: models.Model[Any]) -> Iterator[str]:
    yield "| setting | default | values | meaning |\n|---|---|---|---|"
    for name, field in sorted(
        model.settings.model_fields.items(), key=lambda f: f[0] in Settings.model_fields
    ):
        control = model.settings.control(name)
        values = [f"{_SIGNS[side]} {bound:,.15g}" for side, bound in model.settings.bounds(name).items()]
        if control.names_from:
            values = [f"names from `{control.names_from.split('.')[0]}`"]
        elif field.annotation is bool:
            values = ["`true`, `false`"]
        elif field.annotation is str:
            values = ["text"]
        values = values or [f"`{choice}`" for choice in control.choices or ()]
        default = to_text(field.default) if field.default != () else ""
        if (on_field := model.settings.field_rules().get(name, ...)) is not ...:
            default += f"; field: {'from the case' if callable(on_field) else to_text(on_field)}"
        unit = f" ({control.unit})" if control.unit else ""
        yield f"| `{name}` | {default} | {', '.join(values)} | {control.label}{unit}. {control.help} |"


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
