import pytest

from grouping.cli.doubts import with_flags
from grouping.files.instances.reading import load, read
from grouping.files.options import ReadOptions
from grouping.values.timeline import today
from tests.files.samples import DATA, START, read_csv, refusal, timings, write

LISTS = DATA / "task-lists"
MONTH = 730.5
TWO_TASKS = [(336, 1.5), (3 * MONTH, 6)]


@pytest.mark.parametrize(
    "name", ["clean", "excel-semicolon", "multiplier", "unit-columns", "words"]
)
def test_the_samples_give_the_same_five_tasks(name):
    reading = read(LISTS / f"{name}.csv")
    periods = [336, MONTH, 3 * MONTH, 6 * MONTH, 12 * MONTH]
    assert timings(reading) == list(zip(periods, [1.5, 2, 6.5, 18, 36], strict=True))
    assert [a.tolerance for a in reading.instance.activities] == [0.2, 0.2, 0.15, 0.15, 0.1]


def test_the_ambiguous_sample_lists_every_cause_and_the_flags_settle_it():
    causes = list(map(with_flags, refusal(LISTS / "ambiguous.csv").causes))
    for row, value, flag in [
        ("row 2", "biweekly", "--meaning"),
        ("row 3", "500H", "--running-hours-per-day"),
        ("row 2", "03/04/2026", "--date-order"),
        ("row 4", "n/a", "--default-duration"),
    ]:
        assert any(row in cause and value in cause and flag in cause for cause in causes)
    options = ReadOptions(
        meanings={"biweekly": "2 weeks"},
        running_hours_per_day=16,
        date_order="day-first",
        default_duration="4 h",
    )
    reading = read(LISTS / "ambiguous.csv", options, {"start": "2026-04-10"})
    assert timings(reading) == [(336, 1), (750, 2), (3 * MONTH, 4)]
    assert reading.instance.activities[0].first_due_hours == 168


FORMS = {
    "tabs": "id\tperiod\tduration\nA\t2 weeks\t1.5 h\nB\t3 months\t6 h\n",
    "bars and spaces": "id | period | duration\nA | 2 weeks | 1.5 h\nB | 3 months | 6 h\n",
    "declared separator": "sep=;\r\nid;period;duration\r\nA;2W;1,5 h\r\nB;3M;6 h\r\n",
    "old Mac line ends": "id,period,duration\rA,2W,90m\rB,3M,6h\r",
    "quoted decimal comma": 'Task,Every,Hours\nA,2W,"1,5"\nB,3M,6\n',
    "units in headings": "Task,Interval (days),Duration in minutes\nA,14,90\nB,91.3125,360\n",
    "units in key names": "id,period_hours,duration_hours\nA,336,1.5\nB,2191.5,6\n",
    "bare unit columns": "Job,Interval,Unit,Time,Unit\nA,2,WK,90,MIN\nB,3,MON,6,H\n",
    "count and word": "Task,Every,Period,Hours\nA,2,weeks,1.5\nB,3,months,6\n",
    "word without count": "Task,Frequency,Frequency Type,Hours\nA,2,Weekly,1.5\nB,,Quarterly,6\n",
    "two heading rows": "Task,Frequency,,Duration,\n,Value,Unit,Value,Unit\n"
    "A,2,week,90,min\nB,3,month,6,h\n",
    "units row": "Task,Interval,Duration\n,[months],(h)\nA,2W,1.5\nB,3,6\n",
    "group row": "Job,,Planning,\nTask,Asset,Frequency,Hours\nA,P1,2W,1.5\nB,P2,3M,6\n",
    "title with keys": "Task list,Frequency review\n\nid,period,duration\nA,2W,1.5h\nB,3M,6h\n",
    "tick matrix": "Task,Daily,Weekly,Monthly,Yearly,Hours\nA,,2W,,,1.5\nB,-,,3M,,6\n",
    "ticks": "Task,Hours,Weekly,Fortnightly,Quarterly\nA,1.5,,X,\nB,6,no,,✓\n",
    "ticks under a group": "Task,Frequency,,,Hours\n,W,2W,Q,\nA,,x,,1.5\nB,,,x,6\n",
    "limits in a cell": 'Task,Cycle,Hours\nA,"14 D, 1 M",1.5\nB,1Y or 3M whichever first,6\n',
    "limits in columns": "Task,Interval (weeks),Interval (months),Hours\nA,2,0,1.5\nB,26,3,6\n",
    "period from section": "Task,Hours\nFortnightly checks,\nA,1.5\nQuarterly,\nB,6\n",
    "labour hours": "Task,Frequency,Man-hours,Crew size\nA,2W,3,2\nB,3M,6,\n",
    "times per year": "Task,Frequency/year,Hours\nA,2W,1.5\nB,4,6\n",
    "a schedule that is none": "Task,Frequency,Schedule,Hours\nA,2W,Fixed,1.5\nB,3M,Floating,6\n",
    "filler words": "Maintenance Task,Service Interval,Task Hours\nA,2W,1.5\nB,3M,6\n",
    "Maximo": "PMNUM,FREQUENCY,FREQUNIT,JPDURATION\nA,14,DAYS,1:30\nB,3,MONTHS,6:00\n",
    "SAP": "Maintenance item,Cycle,Unit,Normal duration,Un.\nA,2,WK,90,MIN\nB,3,MON,6,H\n",
    "row counter": "No.,Task,Frequency,Hours\n1,A,2W,1.5\n2,B,3M,6\n",
    "Spanish": "Tarea;Frecuencia;Duración (horas)\nA;2 semanas;1,5\nB;trimestral;6\n",
    "report debris": "Task,Frequency,Hours\n---,---,---\nA,2W,1.5\nPage 1 of 2,,\n"
    "Task,Frequency,Hours\nB,3M,6\nTotal,,7.5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_tasks(tmp_path, form):
    reading = read_csv(tmp_path, FORMS[form])
    assert timings(reading) == TWO_TASKS
    assert list(reading.instance.by_id) == ["A", "B"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Línea – año") for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        ("cp1251", "Замена масла в редукторе конвейера и проверка подшипников"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    reading = read_csv(tmp_path, f"id,period,duration\n{name},2W,1 h\n".encode(encoding))
    assert list(reading.instance.by_id) == [name]
    assert bool(reading.account.warnings) == encoding.startswith("cp")


DOUBTS = [
    ("Task,Cycle,Hours,Tol %\nA,2W,1.5,0.2", "=fraction", {"units": {"tolerance": "fraction"}}),
    (
        "Task,Frequency,Interval,Hours\nA,Weekly,2,1.5",
        "--column period_unit=",
        {"columns": {"period": "Interval", "period_unit": "Frequency"}},
    ),
    ("Task,Frequency,Hours\nA,14,1.5", "--unit period=", {"units": {"period": "days"}}),
    ("Task,Takt,Other,Hours\nA,2W,1Y,1.5", "--column period=", {"columns": {"period": "takt"}}),
    (
        "Was,Wann,Lange\nA,2W,1.5 h",
        "--column",
        {"columns": {"id": "A", "period": "B", "duration": "C"}},
    ),
    ("Task,Frequency\nA,2W", "--default-duration", {"default_duration": "90 min"}),
    ("Task;Frequency;Hours\nA;2W;1.500", "--decimal", {"decimal": "point"}),
    ('Task,Frequency,Duration (h)\nA,2W,"1,500"', "--decimal", {"decimal": "comma"}),
    ('Task,Cycle,Hours\nA,"224 H, 365 D",1.5', "--running-hours", {"running_hours_per_day": 16}),
    ("Task,Interval (hours),Hours\nA,336,1.5", "--running-hours", {"running_hours_per_day": 24}),
    ("id,period,duration\nA,112 running hours,1.5 h", "--running-h", {"running_hours_per_day": 8}),
    ("Task,Cycle,Hours\nA,5000 km,1.5", "--usage", {"meanings": {"5000 km": "2W"}}),
    ("Task,Cycle,Hours\nA,2W,1.5\nB,,2", "--skip-where period=", {"skip_rows": [3]}),
    ("Task,Cycle,Hours,Tolerance\nA,2W,1.5,3", "--unit tolerance=", {"units": {"tolerance": "%"}}),
    (
        "Task,Cycle,Hours,Tolerence\nA,2W,1.5,3%",
        "is read as tolerance",
        {"columns": {"tolerance": ""}},
    ),
    ("Task,Cycle,Hours,Hours\nA,2W,9,1.5", "--column duration=", {"columns": {"duration": "D"}}),
    ("Task,Cycle,Hours,Due\nA,2W,1.5,1/2/27", "--date-order", {"date_order": "month-first"}),
]


@pytest.mark.parametrize(("content", "advice", "options"), DOUBTS)
def test_a_doubt_is_refused_with_the_flag_that_settles_it(tmp_path, content, advice, options):
    assert advice in "".join(map(with_flags, refusal(write(tmp_path, content)).causes))
    assert timings(read_csv(tmp_path, content, **options)) == TWO_TASKS[:1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Task,Cycle,Hours\nA,2W,1,5", "row 2 has more cells than there are headings"),
        ('Task,Cycle,Hours\n"A,2W,1\nB,3M,6\nC,1Y,2\n', "row 2: a quote is not closed"),
        ("Task,Cycle,Hours\nA,2W,1\nA,3M,6", "duplicate id, in row 2 and row 3"),
        ("Task,Cycle,Hours\nA,2W,-1", "row 2 ('A'): duration must be a positive time"),
        ("Task,Cycle,Hours\nA,2W,1\n,3M,6", "row 3: id is missing"),
        ("Task,Cycle,Hours,Last done\nA,2W,1,31/02/2026", "not a day of the calendar"),
        ("Task,Weekly,Monthly,Hours\nA,,Q,1", "not a plain mark"),
    ],
)
def test_faults_name_their_row(tmp_path, content, cause):
    assert cause in str(refusal(write(tmp_path, content)))


def test_a_fault_that_runs_down_a_column_is_told_once_with_all_its_rows(tmp_path):
    rows = [f"T{row},2W,{'1 h' if row == 9 else row}" for row in range(2, 300)]
    (cause,) = refusal(write(tmp_path, "\n".join(["Task,Cycle,Duration", *rows]))).causes
    assert cause.startswith("row 2 ('T2'): duration '2' has no unit")
    assert cause.endswith("likewise rows 3-8,10-299")


def test_nothing_is_left_out_in_silence(tmp_path):
    content = (
        "Task,Cycle,Hours,Status,Priority\nCrusher,,,,\nA,2W,1.5,Active,1\n"
        "Old,1Y,1,Inactive,2\nB,3M,6,,3\nTotal,,7.5,,\n"
    )
    reading = read_csv(tmp_path, content)
    assert timings(reading) == TWO_TASKS
    told = "\n".join(reading.account.warnings)
    assert all(text in told for text in ("2 ('Crusher')", "4 ('Old')", "6 ('Total')", "'Priority'"))
    with pytest.warns(UserWarning, match="tasks.csv"):
        load(tmp_path / "tasks.csv")


def test_one_task_on_two_machines_gets_two_ids(tmp_path):
    by_asset = read_csv(tmp_path, "Equipment,Task,Cycle,Hours\nP1,Grease,2W,1\nP2,Grease,2W,1")
    by_section = read_csv(tmp_path, "Task,Cycle,Hours\nP1\nGrease,2W,1\nP2\nGrease,2W,1")
    assert list(by_asset.instance.by_id) == ["P1: Grease", "P2: Grease"]
    assert list(by_section.instance.by_id) == ["P1: Grease", "P2: Grease"]


def test_dates_tolerances_and_crews(tmp_path):
    content = (
        "Task,Cycle,Hours,Last done,Next due,Days early,Late (%),Trade,Shutdown required\n"
        "A,10 days,1,25/12/2026,,2,10,Fitter,yes\n"
        "B,10 days,1,01/12/2026,05/01/2027 06:00,,,FITTER,no\n"
        "C,10 days,1,01.12.2026,,,,,\n"
        "D,10 days,1,46388,,,,,\n"
    )
    first, second, *_ = activities = read_csv(tmp_path, content).instance.activities
    assert [a.first_due_hours for a in activities] == [0, 30, -24 * 24, 7 * 24]
    assert (first.early_tolerance, first.late_tolerance) == (0.2, 0.1)
    assert (first.running, second.running, second.craft) == (False, True, "Fitter")


def test_dates_without_a_start_begin_today_and_say_so(tmp_path):
    path = write(tmp_path, "id,period,duration,next_due\nA,2W,1 h,2027-01-05")
    earliest = today()
    reading = read(path)
    assert earliest <= reading.instance.start <= today()
    assert "--start" in with_flags(reading.account.warnings[0])
    assert read(path, fallback_start=START).instance.activities[0].first_due_hours == 24
