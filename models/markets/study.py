"""Figures published by Sitompul, Ariningsih and Setiawan (2020), Tables 4-7."""

CITATION = (
    "Sitompul, Ariningsih, Setiawan (2020). A Market Scheduling for New Normal Logistics in the Wake of "
    "Corona Virus Diseases-19 in Bandung City. Jurnal Rekayasa Sistem Industri 9(2)."
)

# Market-days by scenario (the value of min_open_days), weight varied, and its value.
# They are 28 times the average opening frequency that the tables print.
MARKET_DAYS = {
    (0, "weight_openings"): {
        1e3: 182,
        5e3: 153,
        1e4: 127,
        5e4: 47,
        1e5: 19,
        1.5e5: 9,
        2e5: 9,
        5e5: 5,
        1e6: 3,
        1e7: 3,
    },
    (0, "weight_crowding"): {0.01: 12, 0.1: 12, 0.5: 12, 1: 19, 5: 95, 10: 119},
    (1, "weight_openings"): {
        1e3: 184,
        5e3: 158,
        1e4: 133,
        5e4: 62,
        1e5: 35,
        1.5e5: 28,
        2e5: 28,
        5e5: 28,
        1e6: 28,
        1e7: 28,
    },
    (1, "weight_crowding"): {0.01: 28, 0.1: 28, 0.5: 28, 1: 35, 5: 107, 10: 130},
}
# The ω1 of the plan that it recommends for each scenario: the one with the lowest OF3 on its data.
RECOMMENDED = {0: 50_000, 1: 10_000}
# Table 4 at ω1 = 100,000.
DEFAULT_ROW = {
    "openings": 19,
    "markets_open": 10,
    "distance": 1_531_840,
    "spread": 1_538_030,
    "crowding": -942_574,
}
