"""Words for the result tables and their columns."""

from lumbung.models.core.messages import N_

from ...topic import ResultLabels

RESULT_LABELS = ResultLabels(
    tables={
        "loads": N_("Loads"),
        "service": N_("Demand met"),
        "trips": N_("Trips"),
        "sheets": N_("Loading sheets"),
        "stops": N_("Stops"),
        "daily": N_("Day by day"),
        "by_item": N_("By item"),
    },
    columns={
        "arrive": N_("Arrives (hour)"),
        "day": N_("Day"),
        "delivered": N_("Units delivered"),
        "demand": N_("Demand"),
        "end": N_("End (hour)"),
        "even_share": N_("Even share"),
        "item": N_("Item"),
        "leave": N_("Leaves (hour)"),
        "quantity": N_("Quantity"),
        "share": N_("Demand met"),
        "shelter": N_("Shelter"),
        "start": N_("Start (hour)"),
        "stop": N_("Stop"),
        "tonnes": N_("Tonnes delivered"),
        "trip": N_("Trip"),
        "type": N_("Type"),
        "vehicle": N_("Vehicle"),
        "volume_fill": N_("Full by volume"),
        "weight_fill": N_("Full by weight"),
        "weight_share": N_("Met by weight"),
    },
    shares=("share", "even_share", "weight_share", "volume_fill", "weight_fill"),
)
