import random

import pandas as pd
import pytest

from lumbung.models.core.names import Names, join_names
from lumbung.models.places import atlas
from lumbung.models.places.lookup import address, bearers
from lumbung.models.places.matching import match_names
from lumbung.models.places.regions import Region, all_regions, regions_named

WEST_JAVA = ["Bogor", "Bogor City", "Depok City", "Bandung", "Bandung Barat", "Banjar City", "Garut"]


def codes(names, level="district", **more):
    return [match.code for match in match_names(names, level, **more)]


def bare(code):
    return atlas.districts()["name"][code].removeprefix("Kota ")


def titled_spellings(code):
    name = bare(code)
    titles = ("Kota {}", "KOTA ADM. {}", "Kodya {}", "{} City", "{} (Kota)", "Kota  {} *)")
    if code[2] != "7":
        titles = ("Kabupaten {}", "KAB. {}", "Kab.{}", "{} Regency", "{}, Kab.", "kab {} 1)")
    forms = (name, name.upper(), name.replace(" ", ""), name.replace(" ", "-"), name.lower(), name)
    spellings = [title.format(form) for title, form in zip(titles, forms, strict=True)]
    official = atlas.districts()["official"][code]
    return [*spellings, official, f"{code[:2]}.{code[2:]} {official}", address(code)]


def test_all_514_districts_are_found_in_nine_spellings():
    everyone = list(atlas.districts().index)
    for names in zip(*map(titled_spellings, everyone), strict=True):
        assert codes(names) == everyone
        assert [codes([name])[0] for name in names] == everyone


def test_a_bare_name_alone_is_right_or_left_open():
    matches = {code: match_names([bare(code)], "district")[0] for code in atlas.districts().index}
    assert all(
        match.code == code or (match.code is None and code in match.candidates)
        for code, match in matches.items()
    )
    assert len({bare(code) for code, match in matches.items() if match.code is None}) == 26


@pytest.mark.parametrize("style", ["Kota only", "Kab. only", "no titles"])
def test_each_provinces_list_settles_its_bare_names(style):
    for province in atlas.provinces().index:
        own = list(atlas.inside(atlas.districts(), province).index)
        city, regency = {"Kota only": ("Kota ", ""), "Kab. only": ("", "Kab. "), "no titles": ("", "")}[style]
        assert codes([(city if code[2] == "7" else regency) + bare(code) for code in own]) == own


def test_no_name_lands_in_a_wrong_district_in_random_tables():
    chance, settled = random.Random(12), 0
    for _ in range(400):
        province = chance.choice(
            ["", "32", "33", "35", "63", "91", *chance.sample(list(atlas.provinces().index), 3)]
        )
        everyone = list(atlas.inside(atlas.districts(), province).index)
        own = chance.sample(everyone, chance.randint(1, min(len(everyone), 30)))
        city, regency = chance.choice([("Kota ", ""), ("", "Kab. "), ("", ""), ("Kota ", "Kab. ")])
        found = codes([(city if code[2] == "7" else regency) + bare(code) for code in own])
        assert [got for got, code in zip(found, own, strict=True) if got not in (None, code)] == []
        settled += all(found)
    assert settled > 250


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("KAB. GOWA", "7306"),
        ("Kota Adm. Jakarta Timur", "3175"),
        ("East Jakarta", "3175"),
        ("Adm. Kep. Seribu", "3101"),
        ("Depok", "3276"),
        ("Toba Samosir", "1212"),
        ("Toba Samosir / Toba", "1212"),
        ("Maluku Tenggara Barat", "8103"),
        ("Mamuju Utara", "7601"),
        ("Kab. Pontianak", "6102"),
        ("Pontianak", "6171"),
        ("Ujung Pandang", "7371"),
        ("Solo", "3372"),
        ("S I A K", "1408"),
        ("Kota B A T A M", "2171"),
        ("Kota Baru", "6302"),
        ("Kota Waringin Timur", "6202"),
        ("Lima Puluh Kota", "1307"),
        ("Pangkajene & Kepulauan", "7310"),
        ("Siau Tagulandang Biaro", "7109"),
        ("Banggai", "7201"),
        ("Banjar, Jawa Barat", "3279"),
        ("Kab. Depok", None),
        ("Kota Cilacap", None),
        ("Gowa, Jawa Barat", None),
        ("Jawa Tengah", None),
        ("", None),
    ],
)
def test_spellings_that_people_use(name, code):
    assert codes([name]) == [code]


def test_every_other_name_means_one_place():
    for code, names in atlas.other_names().items():
        level = "province" if len(code) == 2 else "district"
        assert {bearers(name, level) for name in names} == {(code,)}


def test_the_rest_of_the_table_says_which_semarang():
    assert codes(["Semarang", "Kota Semarang"]) == ["3322", "3374"]
    assert codes(["Semarang", "Kab. Semarang"]) == ["3374", "3322"]
    assert codes(["Semarang", "Demak", "Kota Salatiga"])[0] == "3322"
    assert codes(["Semarang", "Kab. Demak", "Salatiga"])[0] == "3374"
    assert codes(["Semarang"], extras=pd.DataFrame({"Kode wilayah": ["33.74"]})) == ["3374"]
    assert match_names(["Semarang", "Demak", "Kendal"], "district")[0] == (None, ("3322", "3374"))
    assert codes(["Semarang", "Demak"], answers={"Semarang": "3374"}) == ["3374", "3321"]


def test_nothing_is_guessed_across_provinces():
    assert codes(["Banjar", "Ciamis", "Garut"])[0] == "3279"
    assert codes(["Banjar", "Tapin", "Tabalong"])[0] == "6303"
    assert codes(["Banjar", "Gowa", "Bone"])[0] is None
    assert match_names(["Kab. Banjar", "Ciamis", "Garut", "Subang"], "district")[0] == (None, ("6303",))
    # A neighbour over the border is no stray.
    assert codes(["Cilacap", "Ciamis", "Garut", "Subang"])[0] == "3301"


def test_the_rest_of_the_table_says_which_sukamaju():
    def sukamaju(*others, **more):
        code = codes(["Sukamaju", *others], "village", **more)[0]
        return code and address(code)

    assert sukamaju() is None
    assert (
        sukamaju("Gegerkalong", "Cicadas", "Isola") == "Sukamaju, Cibeunying Kidul, Kota Bandung, Jawa Barat"
    )
    hints = pd.DataFrame({"Kecamatan": ["Majalaya"], "Kabupaten/Kota": ["KAB. BANDUNG"]})
    assert sukamaju(extras=hints) == "Sukamaju, Majalaya, Kab. Bandung, Jawa Barat"
    # A village that bears its name alone, in another province, is still not taken.
    assert codes(["Keude Bakongan", "Gegerkalong", "Cicadas", "Isola", "Sarijadi"], "village")[0] is None


def test_no_village_lands_in_a_wrong_place():
    chance, settled, asked = random.Random(3), 0, 0
    for district in chance.sample(list(atlas.districts().index), 40):
        villages = atlas.inside(atlas.villages(), district)
        for rows in (villages, villages.sample(min(8, len(villages)), random_state=1)):
            found = codes([f"Desa {name.upper()}" for name in rows["name"]], "village")
            assert [got for got, code in zip(found, rows.index, strict=True) if got not in (None, code)] == []
            settled, asked = settled + sum(map(bool, found)), asked + len(found)
    assert settled > 0.97 * asked


def test_a_download_is_joined_onto_known_names():
    typed = ["KAB. BOGOR", "Kota Bogor", "Depok", "3204 Bandung", "West Bandung", "Banjar", "Jawa Barat"]
    assert join_names(typed, WEST_JAVA) == [*WEST_JAVA[:6], None]
    official = list(Region("32").districts()["name"])
    assert join_names([name.removeprefix("Kota ") for name in official], official[::-1]) == official
    assert join_names(["Kab. Bogor", "Bogor"] * 3, WEST_JAVA) == ["Bogor", "Bogor City"] * 3
    assert join_names(["Bogor", "Garut"] * 3, WEST_JAVA) == ["Bogor", "Garut"] * 3
    assert Names(["Bogor City", "Depok City"]).find("Bogor") is None


def test_villages_that_share_a_name_are_joined_by_their_kecamatan():
    known = Region("3204").villages()["name"]
    typed, kecamatan = ["Ds. Sukamaju", "SUKAMAJU", "Kel. Baleendah"], ["Majalaya", "Cimaung", "Baleendah"]
    joined = join_names(typed, known, pd.DataFrame({"kecamatan": kecamatan}))
    assert joined == ["Sukamaju (Majalaya)", "Sukamaju (Cimaung)", "Baleendah"]
    assert join_names(["Sukamaju", "Baleendah"], known) == [None, "Baleendah"]


def test_every_region_is_found_by_its_name_and_its_label():
    for region in all_regions():
        assert regions_named(region.name) == regions_named(region.code) == [region]
    assert [regions_named(name) for name in ("Central Java", "jateng", "Prov. Jawa Tengah")] == [
        [Region("33")]
    ] * 3
    assert regions_named("Jambi") == [Region("15")]
    assert regions_named("Bogor") == [Region("3201"), Region("3271")]


def test_names_of_other_things_are_not_matched_as_loosely():
    known = Names(["Water 1.5 l", "Grade A", "-1"])
    assert [known.find(name) for name in ("Water 15 l", "Grade A+", "1")] == [None] * 3
