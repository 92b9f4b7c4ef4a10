"""Figures published by Perdana, Chaerani, Achmad and Hermiatin (2020), Table 19."""

CITATION = (
    "Perdana, Chaerani, Achmad, Hermiatin (2020). Scenarios for handling the impact of COVID-19 based on "
    "food supply network through regional food hubs under uncertainty."
)

COMMODITIES = ("Rice", "Eggs", "Vegetables")
# By policy and list of red zones: the share met of each commodity, hubs, and Rp per kg.
TABLE_19 = {
    ("closed", "2020-03-21"): ((0.8233, 1, 0.7188), 11, 5211.97),
    ("closed", "2020-05-20"): ((0.9075, 1, 0.7774), 17, 5212.89),
    ("inbound", "2020-03-21"): ((1, 1, 0.9229), 11, 5211.35),
    ("inbound", "2020-05-20"): ((1, 1, 0.7774), 16, 5214.36),
    ("open", "2020-03-21"): ((1, 1, 0.9229), 6, 5208.38),
    ("open", "2020-05-20"): ((1, 1, 0.9229), 6, 5208.38),
}
