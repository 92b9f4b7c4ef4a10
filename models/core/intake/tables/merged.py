"""Amounts in cells that are merged over several rows."""

import pandas as pd

from ...messages import Message
from .cells import BLOCK, TableReader
from .layout import Origin
from .units import adds_up


def share_merged(frame: pd.DataFrame, reader: TableReader, origin: Origin) -> pd.DataFrame:
    """An amount in a cell that is merged over several rows may be theirs together."""
    for column in filter(adds_up, reader.table.columns if origin.merged else ()):
        values, headers = frame[column.name].copy(), reader.stacked.get(column.name, [])
        for header, first, last in (merge for merge in origin.merged if merge[0] in headers):
            start = BLOCK * headers.index(header)
            shared = values.loc[start + first : start + last]
            if len(shared) < 2 or shared.nunique(dropna=False) > 1 or not shared.iloc[0] > 0:
                continue
            options = {"share": Message("For all of them together: share it out")}
            options |= {} if column.kind == "whole" else {"each": Message("For each of them")}
            cause = Message("One cell is merged over several rows. What is its figure for?")
            place = reader.place(column.name, shared.index[0])
            if (
                reader.inquiry.ask(
                    f"{column.name}.merged", cause, options, "share", table=reader.table.name, **place
                )
                == "share"
            ):
                running = shared.cumsum() / len(shared)
                running = running.round() if column.kind == "whole" and shared.iloc[0] % 1 == 0 else running
                values.loc[shared.index] = running.diff().fillna(running)
                reader.inquiry.note(
                    Message("Merged cells in “{header:raw}” were shared out evenly.", header=header)
                )
        frame = frame.assign(**{column.name: values})
    return frame
