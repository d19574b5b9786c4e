"""Work orders as maintenance systems export them, and the lives that they hold."""

import contextlib
import random
from datetime import date

import pytest

from grouping import InputError, ReadOptions, fit, load_lifetimes
from grouping.files.sheets.book import Book
from grouping.files.tables.work_words import kind_in, status_in
from grouping.fitting.fit import fit_file
from tests.fitting.histories import PARTS, START, history, orders, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read(text, until=None, **options):
    return load_lifetimes(
        text.replace("|", "\n").encode(), ReadOptions(accept=True, **options), until=until
    )


def lives(text, until=None, **options):
    """A suspension is negative."""
    records = read(text, until, **options)
    return [t if failed else -t for t, failed in zip(records.time, records.failed, strict=True)]


def doubt_of(text, **options):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    return caught.value.doubts[0]


@pytest.mark.parametrize(
    "export",
    [
        "WONUM,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,ACTFINISH,ACTLABHRS"
        "|4,11430,PM,COMP,1/20/24,1/31/24 8:00 AM,2|1,11430,PM,CLOSE,12/1/23,1/1/24 8:00 AM,2"
        "|3,11430,PM,CAN,1/15/24,1/16/24 8:00 AM,0|2,11430,EM,CLOSE,1/10/24,1/11/24 8:00 AM,5"
        "|5,11430,PM,WAPPR,2/20/24,,|6,11430,INSP,CLOSE,1/2/24,1/5/24 8:00 AM,1",
        "AUFNR;EQUNR;AUART;Order type description;STTXT;GSTRP;GETRI"
        "|40000101;10004711;PM02;Preventive maintenance;TECO CNF CANC;20231220;20240101"
        "|40000102;10004711;PM01;Breakdown maintenance;CLSD PRC;20240110;20240111"
        "|40000103;10004711;PM02;Preventive maintenance;REL PRC;20240115;00000000"
        "|40000104;10004711;PM02;Preventive maintenance;TECO DLFL;20240116;20240116"
        "|40000105;10004711;PM02;Preventive maintenance;TECO;20240125;20240131",
        "Equipo;Fecha;Tipo de mantenimiento;Estado|B1;01/01/2024;Preventivo;Cerrada"
        "|B1;11/01/2024;Correctivo;Cerrada|B1;15/01/2024;Preventivo;Anulada"
        "|B1;31/01/2024;Mantenimiento preventivo;Cerrada",
        "Anlage;Datum;Auftragsart|A;01.01.2024;Wartung|A;11.01.2024;Störung"
        "|A;12.01.2024;Inspektion|a;31.01.2024;Wartung",
        "Équipement;Date d'intervention;Type d'intervention|M;1 janvier 2024;Préventif"
        "|M;11 janvier 2024;Dépannage|M;31 janvier 2024;Préventive",
        "Equipamento,Data,Tipo de manutenção|M,2024-01-01,Preventiva|M,2024-01-11,Corretiva"
        "|M,2024-01-31,Preventiva",
        "Pump log||Tag,Hours,Date,Event|P,2,2024-01-01,PM|P,6,2024-01-11,failure|P,2,2024-01-31,PM",
        "asset,date,time,event|P,2024-01-01,08:00,PM|P,2024-01-11,09:00,CM|P,2024-01-31,07:00,PM",
        "machine,date,breakdown|P,2024-01-01,|P,2024-01-11,X|P,2024-01-31,",
        "asset,date,status|P,2024-01-01,planned|P,2024-01-11,failed|P,2024-01-31,planned",
        "asset,failure date,completed,type|P,,2024-01-01,PM|P,2024-01-11,2024-01-14,CM"
        "|P,,2024-01-31,PM",
        "component,odometer,kind|tyre,130,PM|tyre,100,PM|tyre,110,CM",
    ],
)
def test_exports_give_one_failure_at_10_and_one_suspension_at_20(export):
    assert lives(export) == [10, -20]


@pytest.mark.parametrize(
    "ages",
    [
        "asset,date,hours,event|P,2024-01-01,5,failure|P,2024-03-01,6,failure|P,2024-05-01,7,running",
        "asset,date,age,type|P,2024-01-01,5,CM|P,2024-03-01,6,CM|P,2024-05-01,7,PM",
        "asset,type,hours,failed|P,pump,5,1|P,pump,6,1|P,pump,7,0",
        "time,failed,state,grade|5,1,SC,F|6,1,SC,S|7,0,NY,S",
    ],
)
def test_ages_stay_ages_beside_the_columns_of_a_history(ages):
    assert lives(ages) == [5, 6, -7]


def test_a_workbook_with_the_orders_on_one_of_its_sheets():
    book = Book()
    book.add_table("Assets", ["asset", "maker"], [["P", "X"]])
    days = [["P", date(2024, 1, day), kind] for day, kind in ((1, "PM"), (11, "CM"))]
    book.add_table("Orders", ["asset", "date", "work_type"], days)
    assert load_lifetimes(book.close(), ReadOptions(accept=True)).time == [10]


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        ("PM01 - Corrective Maintenance", "failure"),
        ("Unplanned repair", "failure"),
        ("Preventive replacement", "preventive"),
        ("PdM", "other"),
        ("PM01", None),
        ("PM 02", None),
        ("Planned repair", None),
        ("Preventive inspection", None),
        ("No failure", None),
        ("Replacement", None),
    ],
)
def test_a_kind_is_known_only_where_every_word_agrees(cell, kind):
    assert kind_in(cell) == kind


@pytest.mark.parametrize("cell", ["Not completed", "Incomplete", "No finalizada", "REL PCNF"])
def test_unfinished_work_is_not_done(cell):
    assert status_in(cell) == "open"


def test_each_answer_to_an_unknown_kind():
    text = "asset,date,type|P,2024-01-01,PM|P,2024-01-11,ZX|P,2024-01-31,CM"
    doubt = doubt_of(text)
    assert (doubt.code, doubt.column, doubt.rows) == ("unknown-kind", "type", (3,))
    answers = [lives(text, **choice.options) for choice in doubt.choices]
    assert answers == [[10, 20], [-10, 20], [30], [-10]]


@pytest.mark.parametrize(
    ("text", "code", "answers"),
    [
        ("asset,date|P,2024-01-01|P,2024-01-11", "missing-column", [[10]]),
        ("Pumpe,date,type|P,2024-01-01,PM|P,2024-01-11,CM", "missing-column", [[10], [10]]),
        ("asset,date,type|P,2024-01-01,PM|,2024-01-05,CM|P,2024-01-11,CM", "no-id", [[10]]),
        ("asset,date,type|P,2024-01-01,PM|P,soon,CM|P,2024-01-11,CM", "bad-rows", [[10]]),
        ("asset,date,type|P,01/01/2024,PM|P,01/02/2024,CM", "date-order", [[31], [1]]),
        ("asset,hours,type|P,30,CM|P,20,PM", "reading-or-time", [[10], [30, -20]]),
        ("time,failed|5,kaputt|7,0", "unknown-state", [[5, -7], [-5, -7]]),
    ],
)
def test_every_choice_settles_its_doubt(text, code, answers):
    doubt = doubt_of(text)
    assert (doubt.code, [lives(text, **c.options) for c in doubt.choices if c.likely]) == (
        code,
        answers,
    )


def test_orders_of_one_day_are_one_event_and_a_failure_outranks_the_rest():
    text = (
        "asset,date,type|P,2024-01-01 12:00,PM|P,2024-01-11 08:00,PM|P,2024-01-11 12:00,CM"
        "|P,2024-01-11 15:00,CM|P,2024-01-31 12:00,PM|Q,2024-01-05,CM"
    )
    assert lives(text) == [10, -20]
    assert read(text).history.left_out == {"on the same day as another": [3, 5], "in no life": [7]}


def test_an_open_failure_is_left_out_aloud():
    text = "asset,date,type,status|P,2024-01-01,PM,COMP|P,2024-01-11,CM,COMP|P,2024-01-31,CM,INPRG"
    with pytest.raises(InputError, match="INPRG") as caught:
        load_lifetimes(text.replace("|", "\n").encode(), ReadOptions(meanings={"PM": "preventive"}))
    count_it = caught.value.doubts[0].choices[1]
    assert (lives(text), lives(text, **count_it.options)) == ([10], [10, 20])


def test_a_second_order_for_one_failure_is_warned_of():
    text = "asset,date,type|P,2023-01-01,PM|P,2023-06-01,CM|P,2023-06-02,CM|P,2023-12-01,CM"
    (doubt,) = (warning for warning in read(text).warnings if "second order" in warning)
    assert (doubt.rows, lives(text, **doubt.choices[0].options)) == ((4,), [151, 183])


def test_what_would_join_two_parts_into_one_is_asked_about():
    text = "asset,site,item,date,type|P,N,seal,2024-01-01,PM|P,S,belt,2024-01-03,PM"
    text += "|P,N,seal,2024-01-11,CM|P,S,belt,2024-01-23,CM|P,N,seal,2024-01-31,CM"
    text += "|P,S,belt,2024-02-03,CM"
    with pytest.raises(InputError, match=r"'site' is read as asset; 'item' is not used, but may"):
        fit(text.replace("|", "\n").encode())
    assert lives(text) == [10, 20, 20, 11]
    one_site = ReadOptions(accept=True, columns={"asset": "asset"})
    with pytest.raises(InputError, match="changes from order to order") as caught:
        fit(text.replace("|", "\n").encode(), one_site, by="item")
    as_part = one_site.answered(caught.value.doubts[0].choices[0])
    assert lives(text, columns=as_part.columns) == [20, 11, 10, 20]


def test_a_life_far_longer_than_all_others_is_warned_of():
    content = history() + b"Old,seal,2021-02-01,PM\n"
    (warning,) = load_lifetimes(content, ReadOptions(accept=True), until="last").warnings
    assert warning.startswith(f"row {len(content.splitlines())}: the life that begins there")


def test_the_end_of_observation():
    text = "asset,date,type|P,2024-01-01,PM|P,2024-01-11,CM|Q,2024-01-21,PM|Q,2024-01-31,CM"
    assert lives(text) == [10, 10]
    assert "would add 100% to the time in service" in read(text).warnings[0]
    assert lives(text, "last") == [10, -20, 10]
    assert lives(text, "2024-02-10") == [10, -30, 10, -10]
    assert lives(text, date(2024, 1, 25)) == [10, -14, -4]
    assert read(text, "last").warnings == []


def test_an_asset_is_installed_and_removed_with_all_its_components():
    text = (
        "asset,component,date,type|P,,2024-01-01,installation|P,seal,2024-01-11,CM"
        "|P,belt,2024-01-05,INSP|P,,2024-01-31,scrapped"
    )
    assert lives(text, "2024-12-31") == [-30, 10, -20]


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ("1,1000,PM|2,1100,CM|3,1200,CM|4,50,CM|5,160,CM|6,250,PM", [100, 100, 110, -90]),
        ("1,1000,PM|2,1100,CM|3,0,reading|3,1170,reading|4,50,CM", [100, 120]),
        ("1,1000,PM|2,1100,CM|3,120,CM|4,1300,CM|5,1410,CM|6,1500,PM", [100, 110, -90]),
        ("1,1000,PM|2,1100,CM|3,12000,CM|4,1300,CM|5,1410,CM|6,1500,PM", [100, 110, -90]),
        ("1,1000,PM|2,1100,CM|3,,CM|4,1300,CM|5,,CM|5,1410,INSP", [100, 110]),
        ("1,1000,PM|2,1100,CM|3,1100,CM|4,1150,INSP", [100, -50]),
    ],
    ids=["reset", "read twice", "digit lost", "digit added", "not read", "standing"],
)
def test_meters(readings, expected):
    text = "asset,date,Meter (h),type|" + "|".join(f"P,2024-01-0{r}" for r in readings.split("|"))
    assert lives(text, "last", columns={"meter": "Meter (h)"}) == expected
    assert read(text, columns={"meter": "C"}).unit == "running hours"
    assert read(text).unit == "days"
    with pytest.raises(InputError, match="is not used, but may be meter"):
        load_lifetimes(text.replace("|", "\n").encode())


def test_the_true_laws_come_back_from_shuffled_orders_once_the_end_is_given():
    rows = history(assets=300, days=700).splitlines()
    shuffled = b"\n".join([rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)])
    fits = fit(shuffled, by="component", until="last", confidence=0.99)
    for part, (shape, scale, _) in PARTS.items():
        found = fits.groups[part]
        assert found.shape_interval[0] < shape < found.shape_interval[1]
        assert found.scale_interval[0] < scale < found.scale_interval[1]
    assert fits.warnings == ()
    unended = fit(shuffled, by="component").groups["bearing"]
    assert unended.law.scale < 0.97 * fits.groups["bearing"].law.scale


def test_groups_that_differ_are_asked_about_within_the_groups_given():
    seals = {"seal": PARTS["seal"]}
    makers = (("A", seals, 1), ("B", {"seal": (2.5, 80, 180)}, 2))
    rows = [
        (maker + asset, part, day, "CM" if failed else "Overhaul", maker, "north")
        for maker, parts, seed in makers
        for asset, part, day, failed in orders(parts=parts, seed=seed)
    ]
    content = table([("asset", "component", "date", "type", "Maker", "Site"), *rows])
    with pytest.raises(InputError) as caught:
        fit(content, by="component")
    (doubt,) = caught.value.doubts
    assert list(fit(content, by="component", **doubt.choices[1].settings).groups) == ["seal"]
    assert doubt.choices[0].settings == {"by": ["component", "Maker"]}
    fits = fit(content, **doubt.choices[0].settings)
    assert list(fits.groups) == ["seal: A", "seal: B"]
    assert not any("differ" in warning for warning in fits.warnings)


def test_a_column_that_tells_the_outcome_is_no_grouping():
    rows = [(age, int(age < 30), "broke" if age < 30 else "fine") for age in range(5, 60)]
    assert fit(table([("time", "failed", "result"), *rows])).warnings == (
        "columns not used: 'result'",
    )


def test_each_failure_mode_takes_the_others_as_suspensions():
    fits = fit(b"time,failed,why\n3,1,wear\n5,1,leak\n6,1,wear\n8,1,leak\n9,0,", by="why")
    alone = fit(b"time,failed\n3,1\n5,0\n6,1\n8,0\n9,0").groups["all"]
    assert (list(fits.groups), fits.groups["wear"]) == (["wear", "leak"], alone)
    logged = "asset,date,type,Cause|P,2024-01-01,PM,|P,2024-01-04,CM,wear|P,2024-01-09,CM,leak"
    logged += "|P,2024-01-15,CM,wear|P,2024-01-23,CM,leak|P,2024-02-01,PM,"
    assert (
        fit(logged.replace("|", "\n").encode(), ReadOptions(accept=True), by="cause")
        .groups["wear"]
        .law
        == alone.law
    )


def test_a_group_without_a_fit_does_not_cost_the_others_theirs():
    fits = fit(b"time,failed,part\n3,1,a\n5,1,A\n9,0,b", by="part")
    assert (list(fits.groups), list(fits.unfitted)) == (["a"], ["b"])
    assert fits.to_dict()["groups"][1]["weibull_shape"] is None
    assert fits.table["failures"].tolist() == [2, 0]


def test_mutated_histories_are_fitted_or_refused():
    rng, fitted = random.Random(2), 0
    rows = [(*o[:3], (o[2] - START).days * 9, "CM" if o[3] else "PM") for o in orders(2, 500)]
    original = table([("asset", "component", "date", "meter", "type"), *rows])
    scraps = [b"", b",", b"\n", b'"', b"-", b"e99", b"nan", b"\xff", b" km", b"0", b"removed"]
    for number in range(120):
        content = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 2)] = rng.choice(scraps)
        options = ReadOptions(accept=True, columns={"meter": "D"} if number % 2 else {})
        with contextlib.suppress(InputError):
            fits = fit_file(bytes(content), options, until=rng.choice([None, "last"]), pool=True)
            assert fits.tables["Lives"]["time"].min() > 0
            fitted += 1
    assert 10 < fitted < 110
