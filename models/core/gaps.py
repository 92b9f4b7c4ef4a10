"""Rows that ought to be in a table and are not."""

from collections.abc import Iterator, Mapping

import pandas as pd

from .messages import Message
from .problems import Problem


def missing_names(
    tables: Mapping[str, pd.DataFrame], table: str, column: str, places: str
) -> Iterator[Problem]:
    """Every name in the table `places` needs a row in `table`."""
    names = tables[places]["name"]
    if absent := names[~names.isin(tables[table][column])].tolist():
        cause = Message("There are no rows for {names}. Add them, with 0 if there is nothing.", names=absent)
        yield Problem(cause, table, column=column)


def missing_days(rows: pd.DataFrame, table: str, by: list[str]) -> Iterator[Problem]:
    """Each group needs a row for every day from 1 to the table's last."""
    days = set(range(1, int(rows["day"].max()) + 1))
    for names, group in rows.groupby(by, sort=False)["day"]:
        if absent := sorted(days - set(group)):
            cause = Message(
                "{name} has no row for day {days}. Add one for each day.", name=" / ".join(names), days=absent
            )
            yield Problem(cause, table, column="day")
