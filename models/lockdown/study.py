"""Figures published by Song, Shou and Luo (2022), for their own random draw."""

CITATION = (
    "Song, Shou, Luo (2022). Optimizing the supply of essential goods under closed-off management: "
    "A case study of COVID-19."
)

SAFETY_STOCKS_AT_14_DAYS = (3437, 2010, 3329)
# Table 2: the summed backlog by the length of the lockdown.
DELAY = dict(
    enumerate((678, 823, 980, 880, 751, 794, 791, 823, 1731, 1653, 1411, 1404, 1287, 1401, 1377), start=14)
)
