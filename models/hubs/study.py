"""Figures published by Perdana, Chaerani, Achmad and Hermiatin (2020), Tables 4 to 19."""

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
# By policy: the numbers of its two tables of hubs, and of its first and last table of districts.
TABLE_NUMBERS = {"closed": (4, 5, 6, 8), "inbound": (9, 10, 11, 13), "open": (14, 15, 16, 18)}
# Each hub's capacity in tonnes a day, by commodity.
HUBS: dict[tuple[str, str], dict[str, tuple[float, float, float]]] = {
    ("closed", "2020-03-21"): {
        "Ciamis": (2120.1, 169.7, 555.2),
        "Cirebon": (586.7, 39.4, 85.1),
        "Sukabumi": (1978.7, 132.8, 441.6),
        "Bogor City": (15.6, 19.8, 5.8),
        "Depok City": (8.8, 42.2, 7),
        "Bekasi": (979, 65.7, 61.4),
        "Bekasi City": (12.3, 53, 11.9),
        "Bogor": (1574.8, 105.7, 230.5),
        "Bandung": (1002.2, 67.2, 150.8),
        "Bandung City": (33.1, 45.3, 8.7),
        "Subang": (2494.8, 140, 305.5),
    },
    ("closed", "2020-05-20"): {
        "Garut": (1052.8, 47.1, 130.8),
        "Tasikmalaya": (472.2, 31.7, 93.3),
        "Tasikmalaya City": (178.7, 12, 35.3),
        "Cirebon": (586.7, 39.4, 85.1),
        "Indramayu": (463.5, 31.1, 91.5),
        "Majalengka": (1952.3, 121, 416.5),
        "Sukabumi": (663.4, 44.5, 131),
        "Bogor City": (15.6, 19.8, 5.8),
        "Bekasi": (979, 65.7, 61.4),
        "Bekasi City": (12.3, 53, 11.9),
        "Bogor": (2203.1, 153.7, 435.1),
        "Cianjur": (609.5, 40.9, 120.4),
        "Bandung": (1720.7, 143, 287.6),
        "Cimahi City": (8.6, 11, 1.2),
        "Purwakarta": (257.1, 17.2, 50.8),
        "Karawang": (629.8, 42.3, 36.6),
        "Pangandaran": (107.1, 7.2, 21.1),
    },
    ("inbound", "2020-03-21"): {
        "Ciamis": (2120.1, 169.7, 621.5),
        "Cirebon": (586.7, 39.4, 115.9),
        "Sukabumi": (1978.7, 132.8, 179.2),
        "Bogor City": (295.7, 19.8, 58.4),
        "Depok City": (628.3, 42.2, 124.1),
        "Bekasi": (979, 65.7, 193.3),
        "Bekasi City": (790.5, 53, 156.1),
        "Bogor": (1574.8, 105.7, 311),
        "Bandung": (1002.2, 67.2, 197.9),
        "Bandung City": (675, 45.3, 133.3),
        "Subang": (2494.8, 140, 301.7),
    },
    ("inbound", "2020-05-20"): {
        "Tasikmalaya": (472.2, 31.7, 93.3),
        "Tasikmalaya City": (178.7, 12, 35.3),
        "Cirebon": (586.7, 39.4, 115.9),
        "Indramayu": (463.5, 31.1, 91.5),
        "Sukabumi": (663.4, 44.5, 131),
        "Bogor City": (295.7, 19.8, 5.8),
        "Bekasi": (979, 65.7, 193.3),
        "Bekasi City": (790.5, 53, 156.1),
        "Bogor": (2203.1, 153.7, 139.9),
        "Cianjur": (609.5, 40.9, 120.4),
        "Bandung": (1485.2, 143, 267.1),
        "Cimahi City": (163.9, 11, 32.4),
        "Sumedang": (3240.6, 168.2, 437),
        "Purwakarta": (257.1, 17.2, 50.8),
        "Karawang": (629.8, 42.3, 124.4),
        "Pangandaran": (107.1, 7.2, 21.1),
    },
    ("open", "2020-03-21"): {
        "Ciamis": (1908.8, 122.8, 598.8),
        "Cirebon": (1748.6, 138.1, 317.9),
        "Bogor": (1713.6, 167.6, 434.4),
        "Cianjur": (2578.4, 91.6, 321.9),
        "Bandung": (1485.2, 153.7, 304.9),
        "Karawang": (3691.4, 206.8, 414.6),
    },
    ("open", "2020-05-20"): {
        "Ciamis": (1908.8, 122.8, 598.8),
        "Cirebon": (1748.6, 138.1, 317.9),
        "Bogor": (1713.6, 167.6, 434.4),
        "Cianjur": (2578.4, 91.3, 321.2),
        "Bandung": (1485.2, 154, 304.9),
        "Karawang": (3691.4, 206.8, 414.6),
    },
}
# The tonnes a day supplied where that is less than demand. Everywhere else the study meets demand in full.
SHORT_SUPPLY: dict[tuple[str, str], dict[str, dict[str, float]]] = {
    ("closed", "2020-03-21"): {
        "Rice": {"Bogor City": 15.6, "Depok City": 8.8, "Bekasi City": 12.3, "Bandung City": 33.1},
        "Vegetables": {
            "Cirebon": 85.1,
            "Bogor City": 5.8,
            "Depok City": 7,
            "Bekasi": 61.4,
            "Bekasi City": 11.9,
            "Bogor": 230.5,
            "Bandung": 150.8,
            "Bandung City": 8.7,
        },
    },
    ("closed", "2020-05-20"): {
        "Rice": {"Bogor City": 15.6, "Bekasi City": 12.3, "Cimahi City": 8.6},
        "Vegetables": {
            "Ciamis": 0,
            "Garut": 130.8,
            "Cirebon": 85.1,
            "Sukabumi City": 0,
            "Bogor City": 5.8,
            "Bekasi": 61.4,
            "Bekasi City": 11.9,
            "Cimahi City": 1.2,
            "Karawang": 36.6,
            "Banjar City": 0,
        },
    },
    ("inbound", "2020-03-21"): {
        "Vegetables": {"Garut": 87.4, "Sukabumi": 0, "Sukabumi City": 0},
    },
    ("inbound", "2020-05-20"): {
        "Vegetables": {
            "Ciamis": 0,
            "Garut": 0,
            "Sukabumi City": 0,
            "Bogor City": 5.8,
            "Bogor": 15.9,
            "Banjar City": 0,
        },
    },
    ("open", "2020-03-21"): {
        "Vegetables": {"Garut": 87.4, "Sukabumi": 0, "Sukabumi City": 0, "Depok City": 123.3},
    },
    ("open", "2020-05-20"): {
        "Vegetables": {"Garut": 87.4, "Sukabumi": 0, "Sukabumi City": 0, "Depok City": 123.3},
    },
}
