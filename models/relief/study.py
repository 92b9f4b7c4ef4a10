"""Figures published by Santoso, Prayogo, Parung and Soputra (2019), Table 7."""

CITATION = (
    "Santoso, Prayogo, Parung, Soputra (2019). Multi-Objective Relief Distribution System Model for Volcano "
    "Disaster Victims. 9th International Conference on Operations and Supply Chain Management."
)

SERVICE_LEVEL = 0.74811
# It prints 38,009,100; its unmet units times its penalty show that this is in thousands.
COST = 38_009_100_000
