"""What a click on a map can do."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from ..maps import Position


class Click(NamedTuple):
    """`key` is that of the shape or handle, if the mode takes one.

    `reach` is how far, in degrees, a click at that zoom may lie from what it was aimed at.
    """

    key: str
    at: Position
    reach: float


class Handle(NamedTuple):
    """A place that a click can pick, whether or not the map has a dot for it."""

    key: str
    name: str
    at: Position


class ClickMode(NamedTuple):
    """One entry of the list beside the map. `hint` stands on the map while it is chosen.

    A mode `takes` a shape that has a key, any point, the place of one of its handles, or for a move a
    handle and then a point. `act` runs before the page is drawn again.
    """

    key: str
    label: str
    act: Callable[[Click], object]
    takes: Literal["shape", "point", "place", "move"] = "point"
    hint: str = ""
    handles: Sequence[Handle] = ()


class Placed(NamedTuple):
    """A table whose places can be added, moved and removed on the map. `noun` is one of them, marked by `N_`.

    A new place starts with the figures of a typical one, unless new places are `bare`: only those can
    then be removed. `outdates` names the columns, as "table.column", that a move makes wrong and that
    the model can work out from positions instead.
    `near` is the atlas code of the region to show while the bundled case has no position at all.
    """

    table: str
    noun: str
    bare: bool = False
    outdates: Sequence[str] = ()
    near: str = ""
