"""Words for the result tables and their columns."""

from lumbung.models.core.messages import N_

from ...topic import ResultLabels

RESULT_LABELS = ResultLabels(
    tables={
        "centres": N_("Centres"),
        "routes": N_("Stops"),
        "vehicles": N_("Routes"),
        "sourcing": N_("Suppliers"),
        "market_stock": N_("Stock at markets"),
        "centre_stock": N_("Stock at centres"),
        "supplier_stock": N_("Stock at suppliers"),
    },
    columns={
        "arrives": N_("First run arrives"),
        "capacity": N_("Capacity"),
        "centre": N_("Centre"),
        "cost": N_("Cost (Rp)"),
        "fixed_cost": N_("Fixed cost"),
        "fullness": N_("Full"),
        "hours": N_("Hours after leaving"),
        "kg": N_("kg"),
        "kg_per_day": N_("kg a day"),
        "km": N_("km"),
        "leaves": N_("First run leaves"),
        "lot_size": N_("Lot size (kg)"),
        "market": N_("Market"),
        "name": N_("Name"),
        "product": N_("Product"),
        "reorder_point": N_("Reorder point (kg)"),
        "returns": N_("First run is back"),
        "route": N_("Route"),
        "safety_stock": N_("Safety stock (kg)"),
        "stop": N_("Stop"),
        "stops": N_("Stops"),
        "supplier": N_("Supplier"),
    },
    shares=("fullness",),
)
