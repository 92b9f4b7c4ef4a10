"""Words for the result tables and their columns."""

from lumbung.models.core.messages import N_

from ...topic import ResultLabels

RESULT_LABELS = ResultLabels(
    tables={
        "assignment": N_("Assignment"),
        "stock": N_("Stock"),
        "deliveries": N_("Deliveries"),
        "daily": N_("Day by day"),
        "waiting": N_("Waiting"),
    },
    columns={
        "backlog": N_("Backlog"),
        "centre": N_("Centre"),
        "community": N_("Community"),
        "day": N_("Day"),
        "deliveries": N_("Deliveries"),
        "demand": N_("Demand"),
        "km": N_("km"),
        "owed_at_end": N_("Units owed at the end"),
        "quantity": N_("Quantity"),
        "replenishment": N_("Replenishment"),
        "stock": N_("Stock"),
    },
)
