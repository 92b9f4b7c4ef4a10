"""Figures published by Saragih, Bahagia, Suprayogi and Syabri for Jakarta."""

CITATION = (
    "Saragih, Bahagia, Suprayogi, Syabri. Location-inventory-routing Problem in a Context of City Logistics: "
    "A Case Study of Jakarta."
)

PLAN = {
    "centres": 4,
    "cycle_days": 0.4,
    "vehicles": 18,
    "vehicles_per_day": 45,
    "centre_orders": 1,
    "market_orders": 1,
}
