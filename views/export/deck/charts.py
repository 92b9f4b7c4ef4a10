"""A chart as PowerPoint's own, with its numbers in the embedded workbook."""

from copy import deepcopy
from math import floor, isfinite, log10
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from ...axes import Scale, scales
from ...blocks import Axis, Chart, Series
from ...i18n import say
from ...theme import MUTED, RULE
from ..sheets import Book
from .text import Box, plain, rgb, style, write

FONT_SIZE = 13


def add_chart(shapes: Any, box: Box, chart: Chart) -> Any:
    x, y, right = scales(chart)
    drawn = [series for series in chart.series if len(series.x)]
    by_name = bool(chart.categories) or any(series.kind == "bar" for series in drawn)
    data, sheet = (_by_name if by_name else _by_number)(chart, drawn, (x, y, right or y))
    bars = XL_CHART_TYPE.BAR_CLUSTERED if chart.horizontal else XL_CHART_TYPE.COLUMN_CLUSTERED
    shape = shapes.add_chart(bars if by_name else XL_CHART_TYPE.XY_SCATTER_LINES, *box.emu, data)
    native = shape.chart
    # The library's own workbook would turn a name that starts with "=" into a formula.
    native.part.chart_workbook.update_from_xlsx_blob(sheet)
    style(native.font, FONT_SIZE)
    native.has_title, native.has_legend = False, sum(bool(series.label) for series in drawn) > 1
    if native.has_legend:
        native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    if not drawn:
        return shape
    _axis(native.value_axis, y, chart.y, grid=True)
    _axis(native.category_axis, x, None if by_name else chart.x, grid=False)
    plot = native.plots[0]
    plot.vary_by_categories = False
    if by_name:
        plot.gap_width, plot.overlap = 40, 100 if chart.overlaid else 0
        native.category_axis.reverse_order = chart.horizontal
        if chart.horizontal:
            style(native.category_axis.tick_labels.font, min(FONT_SIZE, 0.55 * box.height / len(x.labels)))
            native.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.NEXT_TO_AXIS
            native.value_axis._element.find(qn("c:crosses")).set("val", "max")
    own = list(zip(drawn, plot.series, strict=True))
    for series, native_series in own:
        if series.kind == "bar" or (by_name and chart.horizontal):
            _paint_bars(native_series, series, chart)
    if by_name and not chart.horizontal:
        _move(
            native, [each for series, each in own if series.kind != "bar" and not series.right], "lineChart"
        )
    if right and (beside := [each for series, each in own if series.right]):
        _move(native, beside, "lineChart" if by_name else "scatterChart", second_axis=True)
        second = type(native.value_axis)(native._chartSpace.valAx_lst[-1])
        _axis(second, right, chart.right, grid=False)
        second.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    for native_series in native.series:
        if hasattr(native_series, "marker"):
            _paint_line(native_series, drawn[native_series.index])
    return shape


def _by_name(chart: Chart, drawn: list[Series], axes: tuple[Scale, ...]) -> tuple[Any, bytes]:
    names = chart.categories or sorted({x for series in drawn for x in series.x})
    data = CategoryChartData()
    data.categories = labels = [plain(say(name, ".0%" if chart.x.spec == "%" else "")) for name in names] or [
        ""
    ]
    columns: list[list[Any]] = [labels]
    for series in drawn:
        values = dict(zip(series.x, _numbers(series.y, axes[1 + series.right]), strict=True))
        columns.append([values.get(name) for name in names])
        data.add_series(plain(say(series.label)), columns[-1])
    return data, _sheet(["", *(say(series.label) for series in drawn)], columns)


def _by_number(_chart: Chart, drawn: list[Series], axes: tuple[Scale, ...]) -> tuple[Any, bytes]:
    """The sheet has each series under the one before, where the library's references expect it."""
    data, rows = XyChartData(), []
    for series in drawn:
        points = zip(_numbers(series.x, axes[0]), _numbers(series.y, axes[1 + series.right]), strict=True)
        known = [point for point in points if None not in point]
        own = data.add_series(plain(say(series.label)))
        for point in known:
            own.add_data_point(*point)
        rows += [(None, say(series.label)), *known, (None, None)]
    header, *rest = rows or [(None, ""), (None, None)]
    return data, _sheet(["", header[1]], [list(column) for column in zip(*rest, strict=True)])


def _numbers(values: Any, scale: Scale) -> list[float | None]:
    usable = (isfinite(value) and (value > 0 or not scale.log) for value in values)
    return [float(value) / scale.unit if fits else None for value, fits in zip(values, usable, strict=True)]


def _sheet(header: list[Any], columns: list[list[Any]]) -> bytes:
    book = Book()
    book.table("Sheet1", header, columns)
    return book.close()


def _axis(native: Any, scale: Scale, numbers: Axis | None, grid: bool) -> None:
    native.has_major_gridlines, native.major_tick_mark = grid, XL_TICK_MARK.NONE
    native.tick_label_position, native.format.line.color.rgb = XL_TICK_LABEL_POSITION.LOW, rgb(RULE)
    if grid:
        native.major_gridlines.format.line.color.rgb = rgb(RULE)
    if scale.title:
        write(native.axis_title.text_frame.paragraphs[0], scale.title, FONT_SIZE, MUTED)
    if numbers is None:
        return
    step = 1.0
    if scale.log:
        native.minimum_scale = 10.0 ** floor(log10(scale.low * 1.3))
        native._element.find(qn("c:scaling")).insert(0, parse_xml(f'<c:logBase {nsdecls("c")} val="10"/>'))
    elif len(scale.ticks) > 1:
        # PowerPoint counts its ticks from the axis's start, so that has to be a round number.
        native.major_unit = step = (scale.ticks[1] - scale.ticks[0]) / scale.unit
        low, high = scale.low / scale.unit, scale.high / scale.unit
        native.minimum_scale = 0 if -step < low <= 0 <= scale.least else floor(low / step + 1e-9) * step
        native.maximum_scale = high
    percent = numbers.spec == "%"
    decimals = "0" * max(0, -floor(log10(step * (100 if percent else 1)) + 1e-6))
    digits = "General" if scale.log else f"#,##0{'.' * bool(decimals)}{decimals}{'%' * percent}"
    native.tick_labels.number_format, native.tick_labels.number_format_is_linked = digits, False


def _paint_bars(native: Any, series: Series, chart: Chart) -> None:
    native.invert_if_negative = False
    native.format.fill.solid()
    native.format.fill.fore_color.rgb = rgb(series.colour)
    names = chart.categories or sorted({x for each in chart.series for x in each.x})
    for name, colour in zip(series.x, series.fills, strict=False):
        fill = native.points[names.index(name)].format.fill
        fill.solid()
        fill.fore_color.rgb = rgb(colour)
    for name, text in zip(series.x, series.texts, strict=False):
        write(native.points[names.index(name)].data_label.text_frame.paragraphs[0], text, FONT_SIZE - 1)


def _paint_line(native: Any, series: Series) -> None:
    line, marker, joined = native.format.line, native.marker, series.kind in ("line", "dashed")
    native._element.get_or_add_smooth().val = False
    if joined:
        line.color.rgb, line.width = rgb(series.colour), Pt(2.25)
        line.dash_style = MSO_LINE.DASH if series.kind == "dashed" else MSO_LINE.SOLID
    else:
        line.fill.background()
    if joined and not series.applies and len(series.x) > 15:
        marker.style = XL_MARKER_STYLE.NONE
        return
    marker.style = XL_MARKER_STYLE.DIAMOND if series.kind in ("diamonds", "ring") else XL_MARKER_STYLE.CIRCLE
    marker.size = 14 if series.kind == "ring" else 6 if joined else 9
    marker.format.fill.solid()
    marker.format.fill.fore_color.rgb = marker.format.line.color.rgb = rgb(series.colour)
    if not joined:
        # Some programs take a marker's colour from its series.
        native.format.fill.solid()
        native.format.fill.fore_color.rgb = rgb(series.colour)


def _move(native: Any, series: list[Any], kind: str, second_axis: bool = False) -> None:
    """Into a plot of their own. The library has no word for lines over bars, or for a second axis."""
    if not series:
        return
    area = native._chartSpace.chart.plotArea
    axes = area.xpath("c:catAx | c:valAx")[:2]
    if second_axis:
        axes = [deepcopy(axis) for axis in axes]
        for axis in axes:
            for name in ("c:axId", "c:crossAx"):
                axis.find(qn(name)).set("val", str(abs(int(axis.find(qn(name)).get("val"))) + 1))
            for part in axis.xpath("c:title | c:majorGridlines | c:scaling/*[not(self::c:orientation)]"):
                part.getparent().remove(part)
        axes[0].find(qn("c:delete")).set("val", "1")
        axes[1].find(qn("c:axPos")).set("val", "r")
        axes[1].find(qn("c:crosses")).set("val", "max")
        last = area.xpath("c:catAx | c:valAx")[-1]
        for axis in reversed(axes):
            last.addnext(axis)
    first = '<c:grouping val="standard"/>' if kind == "lineChart" else '<c:scatterStyle val="lineMarker"/>'
    plot = parse_xml(f'<c:{kind} {nsdecls("c")}>{first}<c:varyColors val="0"/></c:{kind}>')
    for each in series:
        for part in each._element.xpath("c:invertIfNegative"):
            each._element.remove(part)
        plot.append(each._element)
    for axis in axes:
        plot.append(deepcopy(axis.find(qn("c:axId"))))
    area.xpath("c:catAx | c:valAx")[0].addprevious(plot)
