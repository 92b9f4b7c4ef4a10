"""Which of a file's columns is which of a table's. `matching` and `spreads` work it out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...schema import Column, Table
from .headers import Heading, read_heading, spellings
from .vocabulary import FACET_HEADERS, KINDS, TOTAL, UNIT_HEADERS, words

# The answer that no header is this column.
NONE = "none"
POSITION = ("lat", "lon")
SAMPLE = 200


@dataclass
class Columns:
    """`places` has the positions of each column found. Several differ in a facet, such as the year.

    In a wide table the headers hold the key `spread`, and `labels` has its value by position. `bare`
    positions have figures under a header that names no column. `guesses` has a header for some of the
    columns that were not found.
    """

    table: Table
    headers: list[str]
    numeric: list[bool]
    places: dict[str, list[int]]
    headings: dict[int, Heading] = field(default_factory=dict)
    spread: str = ""
    labels: dict[int, str] = field(default_factory=dict)
    bare: list[int] = field(default_factory=list)
    guesses: dict[str, str] = field(default_factory=dict)
    # Totals beside their parts, and parts beside their total.
    dropped: list[int] = field(default_factory=list)

    @property
    def spare(self) -> list[int]:
        used = {*self.dropped, *(at for places in self.places.values() for at in places)}
        return [at for at in range(len(self.headers)) if at not in used]

    @property
    def found(self) -> set[str]:
        return {*self.places, self.spread} - {""}

    @property
    def absent(self) -> list[Column]:
        return [column for column in self.table.columns if column.name not in self.found]

    @property
    def figures(self) -> list[int]:
        """The spare columns of numbers that could be one of ours."""
        return [
            at
            for at in self.spare
            if self.numeric[at]
            and not facet_of(self.headers[at])
            and not plain_heading(self.headers[at]).is_another_measure
        ]


def facet_of(header: str) -> str:
    return next((facet for facet, names in FACET_HEADERS.items() if words(header) in names), "")


def is_unit_header(header: str) -> bool:
    return words(header).partition(" ")[0] in UNIT_HEADERS


def plain_heading(header: str) -> Heading:
    return read_heading(header) or Heading()


def missing_kind(found: Columns) -> str:
    return next((column.name for column in found.absent if column.name in KINDS and column.required), "")


def named_in(title: str, columns: Sequence[Column]) -> list[Column]:
    lines = [line for line in title.splitlines() if not plain_heading(line).is_another_measure]
    return [column for column in columns if any(_is_about(line, column) for line in lines)]


def _is_about(line: str, column: Column) -> bool:
    """Whether the line names the column. "Jumlah" alone starts too many titles."""
    return any(read_heading(line, each) for each in spellings(column) if not TOTAL.fullmatch(each))


def is_whole(table: Table, given: Collection[str]) -> bool:
    """Whether these columns make the table by themselves, rather than an update of it."""
    values = [column for column in table.columns if column.name not in table.key]
    # Where all but the name is optional, a table still needs its first figure or its positions.
    enough = (
        any(column.required for column in values) or not values or values[0].name in given or "lat" in given
    )
    return enough and all(column.name in given for column in table.columns if column.required)


def is_named(table: Table, title: str) -> bool:
    return any(
        f" {words(name)} " in f" {words(title)} " for name in (table.name, table.label, *table.aliases)
    )
