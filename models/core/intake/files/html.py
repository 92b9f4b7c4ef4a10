"""Tables in a web page, which is what many an office's ".xls" download really is."""

from html.parser import HTMLParser
from typing import Any

from ..limits import MAX_CELLS, MAX_COLUMNS, too_many_cells
from .grid import LONGEST_MERGE, Merge, Sheet, filled_rows, one_file, sheet_of


def read_html(file: str, text: str) -> list[Sheet]:
    """All the page's tables make one sheet, since a title often has a table of its own."""
    page = _Page(file)
    page.feed(text)
    page.close()
    return one_file(file, [sheet_of(file, "", filled_rows(file, enumerate(page.rows, 1)), page.merges)])


class _Page(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.size = file, 0
        self.rows: list[list[Any]] = []
        self.merges: list[Merge] = []
        # The last row that a cell from above covers, by column.
        self._covered: dict[int, int] = {}
        self._open: tuple[int, list[str]] | None = None
        self._raised = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._raised = self._raised or tag == "sup"  # the mark of a footnote is no digit
        if tag in ("tr", "td", "th"):
            self._close_cell()
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            spans = {name: int(value) for name, value in attrs if value and value[:6].isdecimal()}
            self._open_cell(spans.get("colspan", 1) or 1, min(spans.get("rowspan", 1), LONGEST_MERGE))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._raised = self._raised and tag != "sup"
        if tag in ("td", "th", "tr", "table"):
            self._close_cell()

    def handle_data(self, data: str) -> None:
        if self._open and not self._raised:
            self._open[1].append(data)

    def _open_cell(self, across: int, down: int) -> None:
        row, number = self.rows[-1], len(self.rows)
        while self._covered.get(len(row), 0) >= number:
            row.append(None)
        self.size += across + len(row) // 20
        if len(row) + across > 2 * MAX_COLUMNS or self.size > MAX_CELLS:
            raise too_many_cells(self.file)
        self._open = len(row), []
        if down > 1:
            self.merges.append((len(row), number, number + down - 1))
            self._covered |= dict.fromkeys(range(len(row), len(row) + across), number + down - 1)
        row += [None] * across

    def _close_cell(self) -> None:
        if self._open:
            self.rows[-1][self._open[0]] = " ".join("".join(self._open[1]).split())
        self._open, self._raised = None, False
