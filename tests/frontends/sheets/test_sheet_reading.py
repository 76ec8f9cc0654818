import datetime as dt
import gzip
import io
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from cnfnv.base.errors import InputError, InputWarning, TooLarge
from cnfnv.base.limits import Limits
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.problem import LOAD
from cnfnv.frontends.sheets.reading import read_problem
from tests.mutations import survive

pytestmark = pytest.mark.filterwarnings("error::cnfnv.base.errors.InputWarning")

TASKS = "task,eligible,start,end,load\nWard,Zoë|Bo,08:00,16:30,1.5\nNight,*,22:00,06:00,2\n"
STAFF = "name,cost,capacity\nZoë,1200.5,8\nBo,900,\n"
HOUR = 3600


@pytest.fixture
def read(tmp_path):
    def read(tasks, staff=None, limits=None, **spelling):
        paths = []
        for name, content in (("tasks.CSV", tasks), ("staff.csv", staff)):
            paths.append(None if content is None else tmp_path / name)
            if content is not None:
                paths[-1].write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem(*paths, SheetOptions(**spelling), limits or Limits())

    return read


def meaning(problem):
    tasks = [(t.name, t.eligible, t.span and t.span[:2], t.loads[LOAD]) for t in problem.tasks]
    return tasks, [(r.name, r.cost, r.capacities.get(LOAD)) for r in problem.resources]


CLEAN = (
    [("Ward", (0, 1), (8 * HOUR, 16.5 * HOUR), 1.5), ("Night", (0, 1), (22 * HOUR, 30 * HOUR), 2)],
    [("Zoë", 1200.5, 8), ("Bo", 900, None)],
)
FORMS = {
    "clean": str,
    "semicolons and decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "tabs": lambda t: t.replace(",", "\t"),
    "excel's separator line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "title": lambda t: 'Week 12, ward "B"\nName,Ann\n,,\n' + t.replace("name,", "NAME,"),
    "empty rows": lambda t: t.replace("\n", "\n\n,,\n  \n"),
    "padding": lambda t: t.replace(",", " ,\u00a0 ").replace("|", " | "),
    "quotes": lambda t: '"' + t.replace(",", '","').replace("\n", '"\n"')[:-1],
    "other columns": lambda t: "".join(f"x,{line},y\n" for line in t.splitlines()),
    "column order": lambda t: "\n".join(",".join(r.split(",")[::-1]) for r in t.splitlines()),
    "headings": lambda t: t.replace("cost", "Cost (€)").replace("start", "Start_Time"),
    "comment and rule": lambda t: t + "# checked\n---,---\n",
    "code fence": lambda t: f"```csv\n{t}```",
    "repeated header": lambda t: t + t.splitlines()[0],
    "composed accents": lambda t: t.replace("Zoë|", "Zoe\u0308|"),
    "colour codes": lambda t: t.replace("Zoë|Bo", "\x1b[1;32mZoë|Bo\x1b[0m"),
    "comma list": lambda t: t.replace("Zoë|Bo", '"Zoë, Bo,"'),
    "line list": lambda t: t.replace("Zoë|Bo", '"Zoë\nBo"'),
    "mark and crlf": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 gz": lambda t: gzip.compress(t.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_means_the_same(read, form):
    assert meaning(read(FORMS[form](TASKS), FORMS[form](STAFF))) == CLEAN


def test_code_pages(read):
    with pytest.warns(InputWarning, match="Windows-1252.*--charset"):
        assert meaning(read(TASKS.encode("cp1252"), STAFF)) == CLEAN
    cyrillic = read("task,eligible\nНочь,Иван".encode("cp1251"), charset="cp1251")
    assert cyrillic.resources[0].name == "Иван"


def test_rows_from_python():
    tasks = [
        {"Task": "Ward", "eligible": ["Zoë", "Bo"], "start": dt.time(8), "end": "4:30 pm"},
        {"Task": "Night", "eligible": "*", "start": "22:00", "end": "6:00", "load": 2},
    ]
    tasks[0]["load"] = 1.5
    staff = [{"name": "Zoë", "cost": 1200.5, "capacity": 8}, {"name": "Bo", "cost": 900}]
    staff[1]["capacity"] = float("nan")
    assert meaning(read_problem(tasks, staff, SheetOptions())) == CLEAN


def costs(read, cells, separator=";", **spelling):
    rows = [f'r{i}{separator}"{cell}"' for i, cell in enumerate(cells)]
    problem = read("task,eligible", "\n".join([f"name{separator}cost", *rows]), **spelling)
    return [resource.cost for resource in problem.resources]


@pytest.mark.parametrize(
    "cell",
    [
        *("1234.5", "1234,50", "1,234.50", "1.234,5", "1 234,50", "1\u202f234,5", "1'234.50"),
        *("$1,234.50", "1.234,50 €", "EUR 1234.5", "R$ 1.234,50", "1234,5 kr.", "Fr. 1’234.50"),
        *("1.2345E+03", "１２３４.５", "+1234.5"),
    ],
)
def test_spellings_of_an_amount(read, cell):
    assert costs(read, [cell]) == [Fraction(2469, 2)]


def test_the_other_cells_decide_the_decimal_mark(read):
    assert costs(read, ["1.250", "3,5", "12,-"]) == [1250, 3.5, 12]
    assert costs(read, ["1.250", "0.125"]) == [1.25, 0.125]
    assert costs(read, ["1,250", "1,00,000"]) == [1250, 100_000]
    assert costs(read, ["$1,250"], ",") == [1250]
    assert costs(read, ["1,250"], decimal="comma") == [1.25]
    with pytest.warns(InputWarning, match="'1,250' is read as 1250; --decimal comma"):
        assert costs(read, ["1,250"], ",") == [1250]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["7", "1.250"], r":3: cost '1.250' is ambiguous: it could be 1.25 or 1250; .*--decimal"),
        (["1.250", "1.5", "1,5"], "is ambiguous"),
        (["$5", "6 €"], "is in '€', but the column is in"),
        *(([cell], "is negative") for cell in ("-5", "(5)", "5-", "−5", "$-5", "-$5")),
        *(([cell], "not a number") for cell in ("5k", "n/a", "1.2.3", "1 2", "1e999", "5-6", "-")),
    ],
)
def test_amounts_that_are_not_guessed(read, cells, message):
    with pytest.raises(InputError, match=message):
        costs(read, cells)


def spans(read, *rows, **spelling):
    lines = [f't{i};a;"{start}";"{end}"' for i, (start, end) in enumerate(rows)]
    problem = read("\n".join(["task;eligible;start;end", *lines]), **spelling)
    return [task.span[:2] for task in problem.tasks]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("8:00", "16:30:00", (8, 16.5)),
        ("8am", "4:30 P.M.", (8, 16.5)),
        ("12:30 AM", "12 pm", (0.5, 12)),
        ("8h", "16h30", (8, 16.5)),
        ("8 Uhr", "16.30 Uhr", (8, 16.5)),
        ("noon", "midnight", (12, 24)),
        ("16:00", "24:00", (16, 24)),
        ("23:00", "25:30", (23, 25.5)),
        ("2200", "0630", (22, 30.5)),
        ("22.00", "06.30", (22, 30.5)),
    ],
)
def test_spellings_of_a_clock_time(read, start, end, hours):
    assert spans(read, (start, end)) == [tuple(hour * HOUR for hour in hours)]


@pytest.mark.parametrize(
    "start",
    [
        *("2025-03-14 22:00", "2025-03-14T22:00:00.000", "2025/3/14 10:00 PM", "14.03.2025 22:00"),
        *("14/03/25 22:00", "3/14/2025 10pm", "14-Mar-25 22:00", "Fri, 14 March 2025 22:00"),
        *("March 14th, 2025 at 10 pm", "20250314T220000", "2025年3月14日 22:00"),
    ],
)
def test_spellings_of_a_date(read, start):
    first = dt.date(2025, 3, 14).toordinal() * 24 + 22
    for end in ("2025-03-15 06:00", "06:00"):
        assert spans(read, (start, end)) == [(first * HOUR, (first + 8) * HOUR)]


def test_time_zones_count(read):
    ((start, end),) = spans(read, ("2025-03-30T00:00+01:00", "2025-03-30T08:00+0200"))
    assert end - start == 7 * HOUR


def test_the_order_of_day_and_month_is_asked_for_only_where_it_matters(read):
    rows = [("01/02/2025 08:00", "09:00"), ("02/01/2025 08:00", "09:00")]
    with pytest.raises(InputError, match=r":2: start '01/02/2025 08:00' is ambiguous.*--dates"):
        spans(read, *rows)
    first, second = spans(read, *rows, dates="day-first")
    assert first > second
    first, second = spans(read, *rows, dates="month-first")
    assert first < second
    first, second, _ = spans(read, *rows, ("13/01/2025 08:00", "09:00"))
    assert first > second
    first, second = spans(read, rows[0], ("01/03/2025 08:00", "09:00"))
    assert second[0] - first[0] == 24 * HOUR


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("8:00", "8:00")], "no time or a whole day"),
        ([("2025-03-14", "2025-03-14")], "no time or a whole day"),
        ([("22", "6")], "end '6' is before start '22'"),
        ([("2025-03-14 22:00", "2025-03-14 06:00")], "is before"),
        ([("8", "9:30")], "start '8' is a plain number, but end '9:30'"),
        ([("8:00", "")], "has no end"),
        ([("8:61", "9:00")], "is not a number, a clock time"),
        ([("8:00-16:00", "9:00-17:00")], "is not a number, a clock time"),
        ([("2025-02-30 8:00", "9:00")], "is not a number, a clock time"),
        ([("2025-03-14 8:00", "9:00"), ("8:00", "9:00")], "has no date"),
        ([("2025-03-14 8:00Z", "2025-03-14 9:00")], "has no time zone"),
        ([("13/01/2025 8:00", "01/14/2025 9:00")], "has the day first, but"),
    ],
)
def test_times_that_are_not_guessed(read, rows, message):
    with pytest.raises(InputError, match=message):
        spans(read, *rows)


@pytest.mark.parametrize(
    ("tasks", "staff", "message"),
    [
        (
            TASKS + "Dawn,Bo,05:00,07:00,1",
            STAFF,
            ":4: start '05:00' is taken as the morning before",
        ),
        (TASKS, STAFF.replace("\nZoë", "\n,[EUR],[h]\nZoë"), ":2: this row is skipped"),
        (TASKS + "Call,Bo,,,1", STAFF, ":4: a task without times"),
        (TASKS + "Total,,,,3.5", STAFF, ":4: the last row, 'Total', is skipped"),
        (TASKS, STAFF + "TOTAL,2100.5,8", ":4: the last row, 'TOTAL', is skipped"),
        (TASKS.replace("1.5", ""), STAFF, ":2: an empty load counts as 1"),
        (TASKS, STAFF.replace("900", ""), ":3: an empty cost counts as 1"),
        (TASKS, STAFF.replace("capacity", "capacty"), "'capacty' is ignored; name it capacity"),
        ("task,eligible,date,start,end\na,b,Mon,1,2", None, "'date' is ignored: date 'Mon' is not"),
        ("task,eligible\na,Bo\nb,bo", None, ":3: 'bo' and 'Bo' count as two"),
        ("task,eligible,\na,Bo,Al", None, ":2: 'Al' has no heading"),
    ],
    ids=lambda text: (text or "")[-16:],
)
def test_what_is_reinterpreted_is_said(read, tasks, staff, message):
    with pytest.warns(InputWarning, match=message):
        read(tasks, staff)


@pytest.mark.parametrize(
    ("tasks", "staff", "message"),
    [
        ("", None, "the file is empty"),
        ("task,elegible\na,b", None, ":1: there is no column eligible; is it 'elegible'"),
        ("task,eligible,Task\n", None, ":1: two columns could be task"),
        ("task,eligible,start\n", None, "there is only start"),
        ("task,eligible\na,b,c", None, ":2: the row has 3 cells.*quotes"),
        ('task,eligible\na,"b\nc,d', None, ":2: a quote opens here"),
        ("task,eligible\na,b\na,c", None, ":3: task 'a' is also on line 2"),
        ("task,eligible\n,b", None, ":2: the row has nothing under task"),
        ("task,eligible\na,*", None, "give --resources"),
        ("task,eligible\na,N/A", None, "a name or nobody"),
        (TASKS.replace("Zoë", "Zoe"), STAFF, ":2: eligible 'Zoe' is not .*the nearest is 'Zoë'"),
        (TASKS.replace("Bo", "BO"), STAFF, ":2: eligible 'BO' is not .*the nearest is 'Bo'"),
        (TASKS.replace("1.5", "1.5 kg"), STAFF.replace(",8", ",8 t"), "capacity is in 't'"),
        (b"\xd0\xcf\x11\xe0", None, "save it as xlsx"),
    ],
    ids=lambda text: repr(text)[-16:],
)
def test_errors_give_the_row_and_the_cause(read, tasks, staff, message):
    with pytest.raises(InputError, match=message):
        read(tasks, staff)


def test_resources_that_are_only_mentioned_come_in_natural_order(read):
    problem = read("task,eligible\na,Van 10|van 2\nb,Bus")
    assert [resource.name for resource in problem.resources] == ["Bus", "van 2", "Van 10"]


def test_a_listed_name_may_hold_a_comma(read):
    problem = read('task,eligible\na,"Lee, Bo; Ng, Al"', 'name\n"Ng, Al"\nLee\n"Lee, Bo"')
    assert problem.tasks[0].eligible == (0, 2)


@pytest.mark.parametrize("limit", ["file_size", "variables", "domain_size", "clauses"])
def test_limits_name_their_option(read, limit):
    with pytest.raises(TooLarge, match="--max-" + limit.replace("_", "-")):
        read(TASKS, STAFF, Limits(**{limit: 1}))


def workbook(change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    tasks, staff = book.create_sheet("Rota"), book.create_sheet("Staff")
    tasks.append(["Week 12"])
    tasks.append(["Task", "Eligible", "Start", "End", "Load"])
    tasks.append(["Ward", "Zoë, Bo", dt.time(8), dt.time(16, 30), 1.5])
    tasks.append(["Night", "*", "10 pm", dt.timedelta(hours=30), "2"])
    for row in (["name", "cost", "capacity"], ["Zoë", 1200.5, 8], ["Bo", 900, "unlimited"]):
        staff.append(row)
    change(tasks)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_one_workbook_can_hold_both_sheets(read):
    assert meaning(read(workbook(), workbook())) == CLEAN


def test_a_merged_cell_belongs_to_each_row(read):
    assert meaning(read(workbook(lambda sheet: sheet.merge_cells("B3:B4")), STAFF)) == CLEAN


def test_a_stored_number_is_never_ambiguous(read):
    assert read(workbook(lambda sheet: sheet.cell(3, 5, 1.125))).tasks[0].loads[LOAD] == 1.125


@pytest.mark.parametrize(("value", "cause"), [("=1+1", "a formula"), ("#REF!", "the error #REF!")])
def test_a_cell_without_a_value_matters_only_if_it_is_needed(read, value, cause):
    assert meaning(read(workbook(lambda sheet: sheet.cell(3, 9, value)), STAFF)) == CLEAN
    with pytest.raises(InputError, match=rf"\[Rota\]:3: load holds {cause}"):
        read(workbook(lambda sheet: sheet.cell(3, 5, value)))


def test_a_workbook_is_measured_unpacked(read):
    with pytest.raises(TooLarge, match="unpacks to"):
        read(workbook(), limits=Limits(file_size=len(workbook()) + 100))


def test_damaged_sheets_are_read_or_refused(read):
    dated = TASKS.replace("08:00", "13/01/2025 8am").replace("22:00", "2 Jan 2025 22:00")
    survive(TASKS.encode(), lambda data: read(data, STAFF), 200)
    survive(dated.encode(), read, 200)
    survive(STAFF.replace("900", '"$1,900"').encode(), lambda data: read(TASKS, data), 200)


def test_damaged_workbooks_are_read_or_refused(read):
    whole, part = zipfile.ZipFile(io.BytesIO(workbook())), "xl/worksheets/sheet2.xml"

    def repacked(markup):
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            for name in whole.namelist():
                archive.writestr(name, markup if name == part else whole.read(name))
        return read(stream.getvalue())

    survive(workbook(), read, 40)
    survive(whole.read(part), repacked, 60)
