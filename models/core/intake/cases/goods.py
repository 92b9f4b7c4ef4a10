"""Which commodity a file is about, and the milling that turns paddy into rice."""

from collections.abc import Sequence

import pandas as pd

from ...messages import Message
from ...names import Names
from ...schema import Table
from ..tables.tidy import Tidy
from ..tables.units import adds_up, declared
from ..tables.vocabulary import GOODS, KINDS, MILLING, PADDY, RICE, words

_DEMAND = ("demand", "mean")


def kind_column(table: Table) -> str:
    return next((name for name in table.key if name in KINDS), "")


def same_goods(name: str, known: Sequence[str]) -> str | None:
    """The known name for these goods, in either language."""
    alike = [each for each in known if _goods(each) == _goods(name)]
    return Names(known).find(name) or (alike[0] if len(alike) == 1 else None)


def settle_goods(part: Tidy, known: Sequence[str]) -> None:
    """`known` are the goods that the case has already."""
    table = part.reader.table
    if not (kind := kind_column(table)) or not part.found or not part.conversions:
        return
    if kind not in part.given and kind not in part.found.guesses:
        part.frame[kind] = pd.Series(_only_goods(part, kind, known), part.frame.index, "str")
        part.given = part.given | {kind}
    for column in table.columns if kind in part.given else ():
        is_supply = (
            adds_up(column) and declared(column).kind == "mass" and column.name not in (*_DEMAND, "sd")
        )
        if is_supply and column.name in part.given:
            _mill(part, kind, column.name, known)


def _goods(name: str) -> str:
    return GOODS.get(words(name), name)


def _only_goods(part: Tidy, kind: str, known: Sequence[str]) -> str:
    named = {key: name.capitalize() for each in part.goods.values() for key, name in each.items()}
    if RICE in named:
        named.pop(PADDY, None)
    elif not named and any(each.paddy.any() for each in part.conversions.values()):
        named = {PADDY: "Paddy"}
    # Words in the header that are not known to be goods may be: "Produksi Talas".
    headings = (
        [part.found.headings[part.found.places[name][0]] for name in part.conversions] if part.found else []
    )
    unknown = next((heading.rest.capitalize() for heading in headings if heading.rest), "")
    if (said := part.inquiry.given(kind)) or (len(named) == 1 and not unknown):
        return said or next(iter(named.values()))
    if len(known) == 1 and not named and not unknown:
        return known[0]
    offered = [*named.values(), *filter(None, [unknown]), *known] or ["Rice"]
    options = {name: Message("{name}", name=name) for name in offered}
    cause = Message("The file does not say plainly which commodity it is about. Which is it?")
    return (
        part.inquiry.ask(kind, cause, options, offered[0], True, table=part.reader.table.name) or offered[0]
    )


def _mill(part: Tidy, kind: str, column: str, known: Sequence[str]) -> None:
    """A table that is in paddy throughout, demand too, stays as it is."""
    frame = part.frame
    goods = frame[kind].map({name: _goods(name) for name in frame[kind].dropna().unique()})
    rice = next((name for name in (*known, *frame[kind].dropna().unique()) if _goods(name) == RICE), None)
    demands = [name for name in _DEMAND if name in part.given]
    called = goods.eq(PADDY) & (PADDY not in map(_goods, known))
    if frame.loc[called, demands].gt(0).any(axis=None) or not (
        rice or (demands == [] and kind == "commodity")
    ):
        called &= False
    weighed = goods.eq(RICE) & (
        part.conversions[column].paddy[frame.index] | (set(part.goods.get(column, ())) >= {PADDY})
    )
    if called.any() and frame.loc[goods.eq(RICE) & ~weighed, column].gt(0).any():
        part.leave_out(
            called, Message("Paddy was left out, as the file gives the rice that is milled from it too.")
        )
        return
    if not (rows := called | weighed).any():
        return
    share = _milling_share(part, column)
    frame.loc[rows, column] *= share
    frame.loc[called, kind] = rice or "Rice"
    if share != 1:
        part.inquiry.note(Message("Paddy was milled to rice at {share:.2%}.", share=share))
    if called.any() and goods.eq(RICE).any():  # the rice rows have the demand, and the paddy rows the harvest
        keys = [frame[name] for name in part.reader.table.key]
        milled = frame[column].where(called).groupby(keys, dropna=False).transform("first")
        frame[column] = milled.fillna(frame[column])
        part.frame = frame[~(called & goods.eq(RICE).groupby(keys, dropna=False).transform("any"))]


def _milling_share(part: Tidy, column: str) -> float:
    header, typed = part.reader.header[column], (part.inquiry.given("milling") or "").replace(",", ".")
    number = pd.to_numeric(typed.removesuffix("%"), errors="coerce")
    share = float(number) / (100 if number > 1 else 1)
    if 0.3 <= share <= 1:
        return share
    options = {answer: Message(label) for answer, label in MILLING.items()}
    fresh = {"gkp", "panen"} & {word for name in part.goods.get(column, {}).values() for word in name.split()}
    likely = list(MILLING)[bool(fresh)]
    cause = Message("This is paddy, and people eat rice. How much of it is left after milling?")
    part.inquiry.ask(
        "milling", cause, options, likely, not typed, table=part.reader.table.name, column=header
    )
    return float(likely)
