"""Required columns and cells that are still empty once all files are in and the names are placed."""

import pandas as pd

from ...messages import Message
from ...schema import Column
from ..tables.choosing import ask_for_header
from ..tables.columns import NONE, POSITION
from ..tables.units import adds_up
from ..tables.vocabulary import KINDS
from .updates import Assembled


def report_gaps(own: Assembled, frame: pd.DataFrame) -> None:
    """A column that is wanting as a whole is one problem. Zeros that the user agrees to go into `frame`."""
    base, reader = own.base, own.base.reader
    for column in (column for column in reader.table.columns if column.required):
        empty = frame[column.name].isna() & ~reader.faulty(column.name, frame)
        if not empty.any():
            continue
        if frame[column.name].isna().all() and (
            column.name not in base.given or (empty.all() and len(frame) > 1)
        ):
            _report_wanted(own, column)
        elif own.updates and adds_up(column):
            _offer_zeros(own, column, frame, empty)
        else:
            reader.report_gaps(column, frame)


def _report_wanted(own: Assembled, column: Column) -> None:
    base, found = own.base, own.base.found
    if found and column.name not in base.given and not own.updates:
        if column.name in KINDS and found.guesses.keys() - {column.name}:
            return  # it may yet stand in the header that is asked about
        guessed = set(found.guesses.values())
        spare = found.spare if column.kind == "text" else found.figures
        is_free = any(found.headers[at] not in guessed for at in spare)
        if column.name in found.guesses or is_free or column.name == found.table.key[0]:
            cause = Message("This column is missing. Give it this header, or pick the one that holds it.")
            if base.inquiry.given(f"{column.name}.header") != NONE:
                ask_for_header(found, column, base.inquiry, cause)
                return
        if found.table.key[0] in found.guesses:
            return  # once its names are known, the file may prove to be an update
    if column.name in POSITION:
        cause = Message(
            "This column is missing, and the atlas does not know these places. Add their positions."
        )
    else:
        cause = Message(
            "{label} is still needed. Add the column, or a file with just the names and these figures.",
            label=Message(column.label),
        )
    base.reader.complain(cause, column=column.name, ask="file")


def _offer_zeros(own: Assembled, column: Column, frame: pd.DataFrame, empty: pd.Series) -> None:
    part, table = own.giver(column.name) or own.updates[-1], own.base.reader.table
    names = frame[table.key[0]][empty].unique().tolist()
    cause = Message(
        "{label} is missing for {names}. Give it in another file, or take it as 0.",
        label=Message(column.label),
        names=names,
    )
    likely = "0" if column.name in part.given and empty.mean() < 0.5 else None
    if part.inquiry.ask(
        f"{column.name}.missing", cause, {"0": Message("Take it as 0")}, likely, table=table.name
    ):
        frame.loc[empty, column.name] = 0
        part.inquiry.note(
            Message("{label} was taken as 0 for {names}.", label=Message(column.label), names=names)
        )
