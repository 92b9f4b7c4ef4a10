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
        "owed_at_end": N_("Owed at the end"),
        "quantity": N_("Quantity"),
        "refused": N_("Turned away"),
        "share_in_shock": N_("Share in a shock"),
        "replenishment": N_("Replenishment"),
        "stock": N_("Stock"),
    },
    shares=("share_in_shock",),
)
