"""Words for the result tables and their columns."""

from lumbung.models.core.messages import N_

from ...topic import ResultLabels

RESULT_LABELS = ResultLabels(
    tables={
        "loads": N_("Loads"),
        "service": N_("Demand met"),
        "trips": N_("Trips"),
        "sheets": N_("Loading sheets"),
        "daily": N_("Day by day"),
    },
    columns={
        "day": N_("Day"),
        "delivered": N_("Units delivered"),
        "demand": N_("Demand"),
        "end": N_("End (hour)"),
        "item": N_("Item"),
        "quantity": N_("Quantity"),
        "share": N_("Demand met"),
        "shelter": N_("Shelter"),
        "start": N_("Start (hour)"),
        "trip": N_("Trip"),
        "type": N_("Type"),
        "vehicle": N_("Vehicle"),
        "volume_fill": N_("Full by volume"),
        "weight_fill": N_("Full by weight"),
    },
    shares=("share", "volume_fill", "weight_fill"),
)
