"""How a model declares its input tables. Reading, templates, the editor and the docs all follow it."""

from dataclasses import dataclass
from typing import Literal

from .messages import N_


@dataclass(frozen=True)
class Column:
    """After loading, an optional column is always there, with missing values where it was left empty."""

    name: str
    label: str
    kind: Literal["text", "number", "whole"] = "number"
    unit: str = ""
    required: bool = True
    minimum: float | None = 0
    maximum: float | None = None
    positive: bool = False
    # "table.column" in which each value must occur; several mean any one of them.
    refers_to: tuple[str, ...] = ()
    # Other headers that people write, in either language.
    aliases: tuple[str, ...] = ()
    # Whether a cell may say "no road", which the case holds as infinity.
    closable: bool = False


@dataclass(frozen=True)
class Table:
    """No two rows may share `key`. More than `max_rows` rows are refused."""

    name: str
    label: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    max_rows: int
    required: bool = True
    # Other file or sheet names that people write.
    aliases: tuple[str, ...] = ()
    # "table.column" that can take this table's place. Unless that has a value, this table is required.
    stand_in: str = ""
    # The columns that a row's `basis` speaks of.
    basis_of: tuple[str, ...] = ()


def name_column(*aliases: str) -> Column:
    return Column("name", N_("Name"), "text", aliases=("nama", *aliases))


def position_columns(required: bool = True) -> tuple[Column, Column]:
    degrees = N_("degrees")
    return (
        Column(
            "lat", N_("Latitude"), "number", degrees, required, -90, 90, aliases=("lintang", "garis lintang")
        ),
        Column(
            "lon", N_("Longitude"), "number", degrees, required, -180, 180, aliases=("bujur", "lng", "long")
        ),
    )


def distances_table(origins: tuple[str, ...], destinations: tuple[str, ...], *more: Column) -> Table:
    """The optional road distances between the places named in `origins` and `destinations`.

    In a case, `km` is infinite for a pair with no road.
    """
    columns = (
        Column("from", N_("From"), "text", refers_to=origins, aliases=("dari", "asal", "origin")),
        Column("to", N_("To"), "text", refers_to=destinations, aliases=("ke", "tujuan", "destination")),
        Column("km", N_("Road distance"), unit=N_("km"), aliases=("jarak", "distance"), closable=True),
        Column(
            "hours", N_("Driving time"), unit=N_("hours"), required=False, aliases=("waktu tempuh", "jam")
        ),
        *more,
    )
    return Table("distances", N_("Road distances"), columns, ("from", "to"), 1_000_000, False, ("jarak",))


def day_column(required: bool = True) -> Column:
    return Column(
        "day", N_("Day"), "whole", N_("counted from 1"), required, 1, 366, aliases=("hari", "hari ke")
    )


def quantity_column(*aliases: str) -> Column:
    return Column(
        "quantity", N_("Quantity"), unit=N_("units a day"), maximum=1e9, aliases=("jumlah", "qty", *aliases)
    )
