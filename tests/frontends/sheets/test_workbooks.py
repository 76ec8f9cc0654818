"""Workbooks as other programs store them."""

import datetime as dt
import io
import re
import warnings
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from cnfnv.base.errors import InputError, InputWarning
from cnfnv.frontends.sheets.assign import assign
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.problem import LOAD
from cnfnv.frontends.sheets.reading import read_problem
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error::cnfnv.base.errors.InputWarning")

HOUR = 3600
ROTA = [["task", "eligible", "load", "notes"], ["Till", "Ann", 2], ["Door", "Bo", 3]]
STAFF = [["name", "cost", "phone"], ["Ann", 5], ["Bo", 7]]
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def book(*sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in zip(("Rota", "Staff"), sheets, strict=False):
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


def cell(reference, attributes, content):
    """An edit that puts other markup in a cell's place."""
    return f'<c r="{reference}".*?</c>', f'<c r="{reference}" {attributes}>{content}</c>'


@pytest.fixture
def save(tmp_path):
    def save(made, *edits, strings=None):
        """Each edit is a pattern and its replacement, in the markup of every part."""
        made.save(stream := io.BytesIO())
        with zipfile.ZipFile(stream) as whole:
            parts = {name: whole.read(name).decode() for name in whole.namelist()}
        if strings:
            parts["xl/texts.xml"] = f'<sst xmlns="{MAIN}"><si>{strings}</si></sst>'
            link = f'<Relationship Id="s" Type="{RELATIONS}/sharedStrings" Target="texts.xml"/>'
            links = "xl/_rels/workbook.xml.rels"
            parts[links] = re.sub("<Relationship [^>]*sharedStrings[^>]*>", "", parts[links])
            parts[links] = parts[links].replace("</Relationships>", link + "</Relationships>")
        for pattern, replacement in edits:
            assert any(re.search(pattern, text) for text in parts.values()), pattern
            parts = {name: re.sub(pattern, replacement, text) for name, text in parts.items()}
        with zipfile.ZipFile(path := tmp_path / "book.xlsx", "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return path

    return save


def read(tasks, resources=None):
    return read_problem(tasks, resources, SheetOptions())


def names(listed):
    return [each.name for each in listed]


@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ("Al_x000D_\nCy", ["Al", "Cy"]),
        ("Al_x000d_Cy_x000B_Di", ["Al", "Cy", "Di"]),
        ("Al_x0009_Ng", ["Al Ng"]),
        ("Zo_x00EB_ _xD83D__xDE00_", ["Zoë 😀"]),
        ("A_x005F_x000D_", ["A_x000D_"]),
        ("Ax005F_ _x12_", ["Ax005F_ _x12_"]),
    ],
)
def test_escapes_are_undone_once_in_every_kind_of_text(save, stored, meant):
    edits = [
        cell("B2", 't="inlineStr"', f"<is><t>{stored}</t></is>"),
        cell("B2", 't="str"', f"<f>Z9</f><v>{stored}</v>"),
        cell("B2", 't="s"', "<v>0</v>"),
    ]
    runs = f"<r><t/></r><r><t>{stored}</t></r><rPh><t>guide</t></rPh>"
    for edit in edits:
        assert names(read(save(book(ROTA[:2]), edit, strings=runs)).resources) == meant


def test_a_name_that_looks_like_an_escape_is_written_as_itself(tmp_path):
    name = "_x0041_x0042_"
    assign([{"task": "a", "eligible": name}]).write(path := tmp_path / "plan.xlsx")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a plan has other columns than a sheet of resources
        assert names(read([], path).resources) == [name]


COMPUTED = ('fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    "edits",
    [
        [cell("C2", "", "<f>1+1</f><v>0</v>")],
        [cell("C2", 't="str"', "<f>1+1</f><v></v>")],
        [cell("C2", 't="b"', "<f>1+1</f><v>0</v>")],
        [cell("C2", "", '<f t="shared" si="0"/><v>0</v>')],
        [cell("C2", "", "<v>0</v>"), cell("B2", 't="str"', '<f t="array" ref="B2:C2"/><v>Al</v>')],
        [cell("C2", "", "<f>1+1</f>"), COMPUTED],
        [cell("C2", 't="str"', "<f>1+1</f>"), COMPUTED],
    ],
)
def test_a_formula_that_was_never_computed_is_refused(save, edits):
    with pytest.raises(InputError, match=":2: load holds a formula in C2 that was never computed"):
        read(save(book(ROTA), *edits))


def test_a_computed_formula_counts_by_its_value(save):
    zero, two = cell("C2", "", "<f>1-1</f><v>0</v>"), cell("C2", "", "<f>1+1</f><v>2</v>")
    assert read(save(book(ROTA), zero, COMPUTED)).tasks[0].loads[LOAD] == 0
    assert read(save(book(ROTA), two)).tasks[0].loads[LOAD] == 2
    empty = cell("B2", 't="str"', '<f>""</f><v></v>')
    assert read(save(book(ROTA), empty, COMPUTED)).tasks[0].eligible == ()


def test_a_heading_that_was_never_computed_is_named(save):
    with pytest.warns(InputWarning, match="its heading holds a formula in C1"):
        read(save(book(ROTA), cell("C1", "", '<f>"load"</f><v>0</v>')))


@pytest.mark.parametrize("how", ['hidden="1"', 'hidden="true"', 'ht="0" customHeight="1"'])
def test_a_hidden_row_counts_with_a_warning(save, how):
    with pytest.warns(InputWarning, match=r":3: a hidden row counts like any other \(1 in all"):
        assert len(read(save(book(ROTA), ('<row r="3"', f'<row r="3" {how}'))).tasks) == 2


def test_a_hidden_column_is_named_if_it_is_read(save):
    made = book(ROTA)
    made["Rota"].column_dimensions["D"].hidden = True
    read(save(made))
    made["Rota"].column_dimensions.group("C", "D", hidden=True)
    with pytest.warns(InputWarning, match="the hidden column 'load' counts"):
        assert read(save(made)).tasks[0].loads[LOAD] == 2


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_never_read(save, state):
    made = book(ROTA, STAFF)
    made["Staff"].sheet_state = state
    path = save(made)
    assert len(read(path).tasks) == 2
    with pytest.raises(InputError, match=r"\[Staff\]: this sheet of resources is hidden"):
        read(path, path)
    made = book(ROTA[:2], ROTA)
    made["Staff"].sheet_state = state
    with pytest.warns(InputWarning, match=r"\[Staff\]: this hidden sheet is ignored"):
        assert len(read(save(made)).tasks) == 1


@pytest.mark.parametrize("merged", ["A2:D2", "A2:B2", "A2:F2"])
def test_a_band_is_skipped(save, merged):
    made = book([ROTA[0], ["Morning", "covered"], *ROTA[1:]])
    edit = ("</sheetData>", f'</sheetData><mergeCells><mergeCell ref="{merged}"/></mergeCells>')
    with pytest.warns(InputWarning, match=":2: 'Morning' is merged across the row"):
        assert names(read(save(made, edit)).tasks) == ["Till", "Door"]


def test_a_band_is_no_resource(save):
    made = book([["name", "phone"], ["Nurses"], ["Ann", 1]])
    made["Rota"].merge_cells("A2:B2")
    with pytest.warns(InputWarning, match="'Nurses' is merged across the row"):
        assert names(read([], save(made)).resources) == ["Ann"]


def test_other_cells_merged_across_are_no_band(save):
    made = book([["task", None, "eligible"], ["Till", None, "Ann"], ["Door"]])
    for line in (1, 2, 3):
        made["Rota"].merge_cells(f"A{line}:B{line}")
    assert names(read(save(made)).tasks) == ["Till", "Door"]
    made = book(ROTA[:2])
    made["Rota"].merge_cells("B2:C2")
    with pytest.warns(InputWarning, match="'Ann' is merged over load, which counts as empty"):
        assert read(save(made)).tasks[0].loads[LOAD] == 1


@pytest.mark.parametrize("iso", [False, True])
@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_times_mean_the_same_in_either_epoch(save, epoch, iso):
    def span(start, end):
        made = book([["task", "eligible", "start", "end"], ["Till", "Ann", start, end]])
        made.epoch, made.iso_dates = epoch, iso
        made["Rota"]["D2"].number_format = "h:mm"
        return read(save(made)).tasks[0].span

    assert span(dt.time(16), 1)[:2] == (16 * HOUR, 24 * HOUR)
    assert span(dt.time(16), 1.25)[:2] == (16 * HOUR, 30 * HOUR)
    assert span(dt.datetime(2025, 3, 14, 9), dt.time(12))[2:4] == ("2025-03-14 09:00", "12:00")


def test_a_strict_workbook_is_read(save):
    made = book([["task", "eligible", "start", "end"], ["Till", "Ann", "", "12:00"]], STAFF)
    path = save(
        made,
        (
            '<c r="C2"[^>]*/>|<c r="C2".*?</c>',
            '<c r="C2" t="d"><v>08:59:59.99999999999680400</v></c>',
        ),
        (MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main"),
        (RELATIONS, "http://purl.oclc.org/ooxml/officeDocument/relationships"),
    )
    problem = read(path, path)
    assert problem.tasks[0].span[:2] == (9 * HOUR, 12 * HOUR)
    assert [resource.cost for resource in problem.resources] == [5, 7]


@needs_shared
def test_the_collected_faults():
    faults = SHARED / "faults"
    assert assign(faults / "line-break-in-cell.xlsx").reason.endswith("3 tasks for 2 resources.")
    assert assign(faults / "epoch-1904.xlsx").objective == 2
    with pytest.raises(InputError, match="cost holds a formula in B2"):
        assign(*[faults / "formula-never-computed.xlsx"] * 2)
    for name, cost in (("hidden-row", 2), ("strict-namespaces", 2), ("band-row", 1)):
        with pytest.warns(InputWarning, match="hidden row|merged across"):
            assert assign(faults / f"{name}.xlsx").objective == cost
