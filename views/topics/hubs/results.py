"""Words for the result tables and their columns."""

from lumbung.models.core.messages import N_

from ...topic import ResultLabels

RESULT_LABELS = ResultLabels(
    tables={
        "hubs": N_("Hubs"),
        "flows": N_("Flows"),
        "service": N_("Demand met"),
        "trips": N_("Trips"),
        "cut_off": N_("Cut off"),
    },
    columns={
        "capacity": N_("Capacity (t a day)"),
        "commodity": N_("Commodity"),
        "demand": N_("Demand"),
        "district": N_("District"),
        "from": N_("From"),
        "in_to_consumers": N_("In, to consumers"),
        "in_to_hub": N_("In, to its hub"),
        "km": N_("km"),
        "leg": N_("Leg"),
        "out_from_hub": N_("Out, from its hub"),
        "out_from_producers": N_("Out, from producers"),
        "own": N_("From its own harvest"),
        "reached_by_opening": N_("Reached by opening"),
        "sea_crossings": N_("Sea crossings"),
        "share": N_("Demand met"),
        "supplied": N_("Supplied"),
        "to": N_("To"),
        "tonnes": N_("tonnes a day"),
        "trips": N_("Trips"),
        "via": N_("By way of"),
    },
    shares=("share",),
    codes={"leg": {"in": N_("Producers to hubs"), "out": N_("Hubs to consumers")}},
)
