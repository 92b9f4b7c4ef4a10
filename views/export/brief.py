"""A PDF of two pages. First the answer, the map and the trade-off; then who is worst off, the risks, the
plan and the assumptions."""

from typing import Any

from ..blocks import Table
from ..i18n import _
from ..mapping.finishing import finished
from ..scene import Scene
from ..theme import MUTED, TEAL
from ..topic import Finding, topic_for
from ..wording import standing
from .canvas import wrapped
from .captions import assumptions, dateline
from .findings import settled_findings, start_findings
from .pdf import FONTS, MARGIN, MOST_COLUMNS, Pdf

__all__ = ["FONTS", "MARGIN", "MOST_COLUMNS", "brief"]


def brief(scene: Scene[Any]) -> bytes:
    topic = topic_for(scene.case.model)
    start_findings(scene)
    pdf, drawing = Pdf(), finished(topic.map(scene), scene.case)
    foot = pdf.h - MARGIN
    pdf.set_title(_(topic.question))
    pdf.add_page()
    pdf.prose(dateline(scene), 8.5, MUTED)
    pdf.prose(_(topic.question), 16, bold=True)
    pdf.prose(topic.answer(scene), 11.5, TEAL)
    pdf.figures(topic.figures(scene))
    pdf.prose(f"{_('Baseline: {baseline}.', baseline=_(topic.baseline))} {standing(scene.plan)}", 7.5, MUTED)
    pdf.picture(drawing, min(330, 0.56 * (foot - pdf.y)))
    pdf.prose(drawing.credit, 7, MUTED)
    worst_off, trade_off, risk = settled_findings(scene)
    _show(pdf, trade_off, min(270, foot - pdf.y))

    pdf.add_page()
    notes = assumptions(scene)
    foot -= 40 + sum(11 * len(wrapped(note, 8, pdf.epw)[:12]) + 5 for note in notes)
    third = (foot - pdf.y) / 3
    for finding in (worst_off, risk):
        _show(pdf, finding, third)
    pdf.sheet(topic.handout(scene), foot)
    pdf.heading(_("Assumptions"))
    for note in notes:
        pdf.prose(note, 8)
    return bytes(pdf.output())


def _show(pdf: Pdf, finding: Finding | None, height: float) -> None:
    if finding and isinstance(finding.evidence, Table):
        pdf.sheet(finding.evidence, pdf.y + height - 18, finding.title)
    elif finding and not isinstance(finding.evidence, Table):
        pdf.picture(finding.evidence, height, finding.title)
