"""Doubts as data: every choice works, as options and as flags, and answers keep."""

import dataclasses
import io
import json
import os
import pickle
import pty
import re
import subprocess
import sys

import pytest

from grouping import Doubt, InputError, ReadOptions, load_answers, save_answers
from grouping.cli.doubts import flags_of
from grouping.cli.reading import InstanceSource
from grouping.cli.reading_flags import SHEET_FLAGS
from grouping.files.answers import with_answers
from grouping.files.instances.reading import read
from tests.cli.running import run
from tests.files.samples import DATA, ROOT, START, refusal, timings, workbook, write
from tests.files.test_columns_by_values import FORMS, STEPS

AMBIGUOUS = DATA / "task-lists" / "ambiguous.csv"
HEAD = "Task,Cycle,Hours"
DOUBTS = [
    ("fraction-or-per-cent", f"{HEAD},Tol %\nA,2W,1.5,0.2"),
    ("two-columns", "Task,Frequency,Interval,Hours\nA,Weekly,2,1.5"),
    ("two-columns", f"{HEAD},Hours\nA,2W,9,1.5"),
    ("no-unit", f"{HEAD}\nA,14,1.5"),
    ("no-unit", f"{HEAD}\nA,604800,1.5"),
    ("no-unit", f"{HEAD}\nA,5000,1.5"),
    ("no-unit", f"{HEAD},MTBF\nA,2W,1.5,120\nB,2W,1,0"),
    ("mapping", "Task,Cycle,Total hours,Men\nA,2W,4,2"),
    ("no-period", "Task,Code,Hours\nA,M,1\nB,Q,1"),
    ("no-unit", "Task,Cycle,Duration\nA,2W,1.5"),
    ("no-unit", f"{HEAD},Tolerance\nA,2W,1.5,3"),
    ("no-unit", f"{HEAD},Average usage\nA,500 FH,1.5,8"),
    ("no-unit", f"{HEAD},Meter interval\nA,1Y,1.5,500"),
    ("unknown-unit", "Task,Cycle,Cycle unit,Hours\nA,2,ZZ,1.5\nB,2,WK,1"),
    ("unknown-unit", "Task,Cycle,Duration,Duration unit\nA,2W,1,shift"),
    ("two-meanings", f"{HEAD}\nA,biweekly,1.5"),
    ("two-meanings", "Task,Hours\nBi-monthly checks,\nA,1.5"),
    ("two-meanings", "Task,Hours,Weekly,Bi-weekly\nA,1.5,,x"),
    ("unknown-frequency", f"{HEAD}\nA,as needed,1.5\nB,2W,1"),
    ("unknown-frequency", "Task,Weekly,Monthly,Hours\nA,,Q,1\nB,x,,1"),
    ("unknown-duration", f"{HEAD}\nA,2W,1-2"),
    ("unknown-state", f"{HEAD},System condition\nA,2W,1,0\nB,2W,1,1"),
    ("unknown-state", f"{HEAD},Shutdown\nA,2W,1,partial\nB,2W,1,yes"),
    ("no-period", f"{HEAD}\nA,2W,1.5\nB,,2"),
    ("no-period", "Task,Wann,Hours\nA,14,1.5"),
    ("mapping", "Task,Cycle,Lange\nA,2W,1.5 h"),
    ("no-duration", f"{HEAD}\nA,2W,0"),
    ("no-id", f"{HEAD}\nA,2W,1\n,3M,6"),
    ("no-id", "Was,Cycle,Hours\n7,2W,1.5"),
    ("decimal-mark", "Task;Cycle;Hours\nA;2W;1.500"),
    ("date-order", f"{HEAD},Due\nA,2W,1.5,1/2/27"),
    ("running-hours", f'{HEAD}\nA,"224 H, 365 D",1.5'),
    ("running-hours", "id,period,duration\nA,112 running hours,1.5 h"),
    ("usage", f"{HEAD}\nA,5000 km,1.5"),
    ("mapping", f"{HEAD},Tolerence\nA,2W,1.5,3%"),
    ("mapping", f"{HEAD},Due\nA,2W,1.5,soon\nB,2W,1,later"),
    ("mapping", f"{HEAD},Cycles\nA,1Y,1.5,600"),
    ("mapping", f"{HEAD}\nA,1Y,100"),
    ("mapping", f"{HEAD},Last service\nA,5000 km,1.5,46380"),
    ("mapping", f"{HEAD},Last done (h)\nA,2W,1.5,9100"),
    ("repeated-id", f"{HEAD}\nA,2W,1\nA,3M,6"),
    ("repeated-id", STEPS),
    ("repeated-jobs", f"Ref,{HEAD},Due\nW1,A,1M,1,2027-01-05\nW2,A,1M,1,2027-02-05"),
]
ADVICE = [
    f"{HEAD},Running,Stop needed,Mode\nA,2W,1,Y,Y,Online\nB,2W,1,N,N,Offline",
    f"{HEAD},Agreed,Also,Legal,Plant,Permitted window\nA,2W,1,2027-01-06,6 months,Y,Online,5%",
    f"{HEAD},Status,Area,SMR,End date\nA,500 h,1,Draft,N,9100,2027-09-01\nB,2W,1,,S,9200,",
]
LISTS = {
    **{f"{code}-{n}": text.encode() for n, (code, text) in enumerate(DOUBTS)},
    **{f"advice-{n}": text.encode() for n, text in enumerate(ADVICE)},
    **{name: text.encode() for name, text in FORMS.items()},
    **{path.stem: path.read_bytes() for path in sorted(DATA.glob("*-lists/*.csv"))},
    "dynamics": (DATA / "export-lists" / "dynamics.xlsx").read_bytes(),
}


@pytest.mark.parametrize(("code", "text"), DOUBTS)
def test_each_kind_of_doubt_has_its_code(code, text):
    error = refusal(text.encode(), start=START)
    assert code in [doubt.code for doubt in error.doubts]
    assert error.doubts == error.causes


def outcome(content, options, settings):
    """The doubts, and whether they are only warnings. No other fault may be left."""
    try:
        warnings = read(content, options, settings).account.warnings
    except InputError as error:
        assert error.doubts == error.causes, options
        return error.doubts, False
    return [warning for warning in warnings if isinstance(warning, Doubt)], True


def as_flags(choices):
    """The options that the command line makes of these choices' flags."""
    words = [word for choice in choices for word in flags_of(choice) if word != "--accept"]
    given = {}
    for name, annotation in SHEET_FLAGS.items():
        flag = annotation.__metadata__[0].default
        texts = [text for word, text in zip(words[::2], words[1::2], strict=True) if word == flag]
        if texts:
            given[name] = texts if "list" in str(annotation.__origin__) else texts[-1]
    return InstanceSource(AMBIGUOUS, {}, given).options


@pytest.mark.parametrize("shifts", [{}, {"shifts": "Mon-Fri 08:00-17:00"}], ids=["line", "site"])
@pytest.mark.parametrize("name", LISTS)
@pytest.mark.slow
def test_every_choice_settles_its_doubt_and_leads_to_an_instance(name, shifts):
    outcomes = {}

    def after(choices):
        options, settings = with_answers(ReadOptions(), {"start": START, **shifts}, choices)
        assert as_flags(choices) == dataclasses.replace(options, accept=False)
        if (key := repr((options, settings))) not in outcomes:
            outcomes[key] = outcome(LISTS[name], options, settings)
        return outcomes[key]

    def first_choices_end(choices):
        doubts, is_read = after(choices)
        assert len(choices) < 8
        return choices if is_read else first_choices_end([*choices, doubts[0].choices[0]])

    taken = first_choices_end([])
    for count in range(len(taken) + 1):
        for doubt in after(taken[:count])[0]:
            likely = [choice for choice in doubt.choices if choice.likely]
            # To overrule a right proposal may lead to a plain fault.
            for choice in likely[: 1 if doubt.code == "mapping" else None]:
                assert doubt not in after([*taken[:count], choice])[0], choice
                first_choices_end([*taken[:count], choice])


@pytest.mark.parametrize("sheets", [(), ("Gone",)])
def test_each_choice_of_sheet_works(tmp_path, sheets):
    rows = {"Mech": [HEAD.split(","), ["A", "2W", 1]], "Elec": [HEAD.split(","), ["B", "Q", 2]]}
    path, options = workbook(tmp_path, rows), ReadOptions(sheets=sheets)
    (doubt,) = refusal(path, options).doubts
    found = ["".join(read(path, options.answered(c)).instance.by_id) for c in doubt.choices]
    assert found == ["A", "B", "AB"][: 3 - len(sheets)]


def test_one_doubt_holds_all_the_rows_of_its_column():
    rows = [f"T{row},2W,{'1 h' if row == 4 else row}" for row in range(2, 7)]
    (doubt,) = refusal("\n".join(["Task,Cycle,Duration", *rows]).encode()).doubts
    assert (doubt.column, doubt.rows) == ("Duration", (2, 3, 5, 6))
    assert vars(pickle.loads(pickle.dumps(doubt))) == vars(doubt)


def test_inspect_gives_the_questions_as_json_and_their_flags_settle_them():
    done = run("inspect", AMBIGUOUS, "--json")
    questions = done.document["questions"]
    assert done.code == 2
    assert [(q["code"], q["column"], q["rows"]) for q in questions] == [
        ("two-meanings", "Frequency", [2]),
        ("date-order", "Last done", [2, 3, 4]),
        ("running-hours", "Frequency", [3]),
        ("no-duration", "Duration (h)", [4]),
    ]
    assert [q["choices"][0]["example"] for q in questions] == [None, None, "16", "2 h"]
    flags = [word for question in questions for word in question["choices"][0]["flags"]]
    assert all(flag in done.err for flag in flags)
    assert run("inspect", AMBIGUOUS, *flags).code == 0


def test_saved_answers_hold_for_an_export_with_other_rows_and_columns(tmp_path):
    first = write(tmp_path, "Task,Cycle,Lange\nA,biweekly,90\nB,as needed,5\nC,,5\n")
    second = write(tmp_path, "Lange,Task,Cycle\n5,C,\n9,E,As needed\n30,D,3M\n90,A,Bi-weekly", "b")
    flags = []
    while (done := run("inspect", first, "--json", *flags)).code:
        choices = done.document["questions"][0]["choices"]
        labels = (
            "'Lange' is the duration",
            "the numbers under 'Lange' are min",
            "leave such rows out",
        )
        wanted = (choice for choice in choices if choice["label"] in labels)
        flags += next(wanted, choices[0])["flags"]
    saved = tmp_path / "answers.json"
    done = run("inspect", first, *flags, "--skip-rows", 4, "--save-answers", saved)
    assert "Row numbers are not saved" in done.err
    assert timings(read(second, load_answers(saved))) == [(3 * 730.5, 0.5), (336, 1.5)]
    done = run("inspect", second, "--answers", saved, "--unit", "duration=h", "--json")
    assert [a["duration_hours"] for a in done.document["activities"]] == [30, 90]
    assert "overwrite" in run("inspect", first, *flags, "--save-answers", first).err


def test_every_option_but_row_numbers_is_saved():
    options = ReadOptions(
        sheets=["Ölplan"], skip_where={"period": [""]}, usage={"km": "9 per day"}, repeats="steps"
    )
    save_answers(options, file := io.BytesIO())
    assert load_answers(file.getvalue()) == options


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"stops": []}, "not saved answers"),
        ({"format": 2, "answers": {}}, "newer"),
        ({"answers": {"unit": {}}}, "did you mean 'units'"),
        ({"answers": {"units": ["h"]}}, "units cannot be"),
        ({"answers": {"skip_where": {"Status": [1]}}}, "skip_where cannot be"),
        ({"answers": {"sheets": None}}, "sheets cannot be"),
        ({"answers": {"running_hours_per_day": True}}, "running_hours_per_day cannot be"),
        ({"answers": {"repeats": "twice"}}, "separate or steps or same"),
        ({"answers": {"running_hours_per_day": 30}}, "at most 24"),
    ],
)
def test_damaged_answers_are_refused(document, cause):
    with pytest.raises(InputError, match=cause):
        load_answers(json.dumps(document).encode())


def test_a_terminal_is_asked(tmp_path):
    ours, theirs = pty.openpty()
    os.write(ours, b"9\n1\n1\n1\n30\n8\nsoon\n3 h\n")  # With three slips, which are asked again.
    saved = tmp_path / "answers.json"
    command = [sys.executable, "-m", "grouping.cli", "inspect", AMBIGUOUS, "--save-answers", saved]
    done = subprocess.run(command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, timeout=60)
    os.close(theirs)
    os.close(ours)
    assert done.returncode == 0
    assert timings(read(AMBIGUOUS, load_answers(saved))) == [(336, 1), (1500, 2), (3 * 730.5, 3)]


def test_the_library_names_no_flag():
    sources = (path for path in (ROOT / "grouping").rglob("*.py") if "cli" not in path.parts)
    flag = re.compile(r"""(?<!`)--[a-z]{2,}""")
    texts = {path: re.sub(r"`pmgroup [^`]*`", "", path.read_text()) for path in sources}
    assert [path.name for path, text in texts.items() if flag.search(text)] == []
