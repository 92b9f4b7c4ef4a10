"""Words for the result tables and their columns."""

from lumbung.models.core.messages import N_

from ...topic import ResultLabels

RESULT_LABELS = ResultLabels(
    tables={
        "schedule": N_("Schedule"),
        "visits": N_("Visits"),
    },
    columns={
        "capacity": N_("Capacity"),
        "day": N_("Day"),
        "fullness": N_("Full"),
        "households": N_("Households"),
        "km": N_("km"),
        "market": N_("Market"),
        "neighbourhood": N_("Neighbourhood"),
        "shoppers": N_("Shoppers"),
    },
    shares=("fullness",),
)
