"""What a section is made of. Each block is described once here, and drawn by the page and by the exports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .i18n import _, say
from .maps import Map
from .theme import BLUE


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Prose:
    text: str
    tone: Literal["plain", "quiet", "alert"] = "plain"


@dataclass(frozen=True)
class Maths:
    """Pairs of words and LaTeX, folded away."""

    lines: Sequence[tuple[str, str]]


class Field:
    """A column of a table.

    `spec` formats its numbers (one for all, or one for each row), `fills` colours its cells.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        spec: str | Sequence[str] = "",
        fills: Iterable[str | None] = (),
    ) -> None:
        self.label, self.values, self.fills = say(label), list(values), list(fills)
        self.specs = [spec] * len(self.values) if isinstance(spec, str) else list(spec)

    @property
    def is_numeric(self) -> bool:
        return not any(isinstance(value, str | list) and value != "" for value in self.values)

    def texts(self, rows: int | None = None) -> list[str]:
        return [say(value, spec) for value, spec in zip(self.values[:rows], self.specs, strict=False)]


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    fields: Sequence[Field]

    def __len__(self) -> int:
        return len(self.fields[0].values)


@dataclass(frozen=True)
class Axis:
    """`spec` is "" for plain numbers, "%" for shares, "rp" for rupiah and "d" for whole numbers."""

    title: str = ""
    spec: Literal["", "%", "rp", "d"] = ""
    log: bool = False
    zero: bool = False


@dataclass(frozen=True)
class Series:
    """`x` is names or numbers, and runs down the side in a horizontal chart.

    A click on a point applies its entry in `applies`.
    `starts` lets bars float; `fills` and `texts` are per bar.
    """

    label: str
    x: Sequence[Any]
    y: Sequence[float]
    kind: Literal["line", "dashed", "bar", "dots", "diamonds", "ring"] = "line"
    colour: str = BLUE
    right: bool = False
    tips: Sequence[str] = ()
    applies: Sequence[Mapping[str, Any]] = ()
    starts: Sequence[float] = ()
    fills: Sequence[str] = ()
    texts: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    right: Axis | None = None
    horizontal: bool = False
    overlaid: bool = False
    # The order of the names on x, where the series' own order would not do.
    order: Sequence[str] = ()

    @property
    def categories(self) -> list[str]:
        return list(
            self.order or dict.fromkeys(x for series in self.series for x in series.x if isinstance(x, str))
        )


@dataclass(frozen=True)
class Row:
    """Blocks side by side."""

    blocks: Sequence["Block"] = field(default_factory=list)


Block = Heading | Prose | Maths | Table | Chart | Map | Row


class KeyFigure(NamedTuple):
    """`unit` is a template around the number, such as "{} km"."""

    label: str
    value: float
    baseline: float | None
    spec: str = ",.0f"
    unit: str = "{}"

    def text(self, value: float | None) -> str:
        return self.unit.format(say(value, self.spec))

    @property
    def against(self) -> str:
        return "" if self.baseline is None else _("baseline: {value}", value=self.text(self.baseline))


def flatten(blocks: Iterable[Block]) -> list[Block]:
    return [
        part for block in blocks for part in (flatten(block.blocks) if isinstance(block, Row) else [block])
    ]
