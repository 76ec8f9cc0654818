"""From the user's sheets to an `AssignmentProblem`: which table is which."""

import warnings
from dataclasses import replace

from cnfnv.base.errors import InputError, InputWarning, TooLarge, brief
from cnfnv.base.limits import DEFAULT_LIMITS, NEVER, Deadline, Limits
from cnfnv.frontends.sheets.columns import columns_of, warn_of_columns
from cnfnv.frontends.sheets.eligibility import mentioned
from cnfnv.frontends.sheets.grid import SheetRow
from cnfnv.frontends.sheets.header import NoSuchSheet
from cnfnv.frontends.sheets.layouts import RESOURCES, TASKS, SheetLayout, heading_key
from cnfnv.frontends.sheets.meaning import is_strict, problem_of
from cnfnv.frontends.sheets.opening import OpenSheet, Sheet, open_sheet
from cnfnv.frontends.sheets.options import SheetOptions
from cnfnv.frontends.sheets.problem import AssignmentProblem
from cnfnv.frontends.sheets.table import SheetTable, read_table


def read_problem(
    tasks: Sheet,
    resources: Sheet | None,
    options: SheetOptions,
    limits: Limits = DEFAULT_LIMITS,
    deadline: Deadline = NEVER,
) -> AssignmentProblem:
    """Without `resources`, they are another sheet of the workbook, or the names that tasks list."""
    ignore = frozenset(map(heading_key, options.ignore))

    def table_of(sheet: OpenSheet, layout: SheetLayout) -> SheetTable:
        return read_table(sheet, layout._replace(ignore=ignore), limits, deadline)

    def problem(listing: SheetTable | None) -> AssignmentProblem:
        own = replace(table, positions=dict(table.positions), warned_of=set())
        read = problem_of(own, listing or _implied_staff(own, deadline), options, limits, deadline)
        tables = [own, listing] if listing else [own]
        _warn(tables, options)
        return replace(read, columns=list(map(columns_of, tables)))

    sheet = open_sheet(tasks, TASKS, options.charset, limits, deadline)
    table = table_of(sheet, TASKS)
    if resources is not None:
        other = open_sheet(resources, RESOURCES, options.charset, limits, deadline)
        return problem(table_of(other, RESOURCES))
    try:
        return problem(table_of(sheet.without(table.source), RESOURCES))
    except NoSuchSheet:
        return problem(None)
    except InputError as error:
        if is_strict(table) or isinstance(error, TooLarge):
            raise
        alone = problem(None)
        cause = f"the workbook's sheet of resources is ignored: {error.cause}"
        warnings.warn(str(InputError(cause, error.file, error.line)), InputWarning, stacklevel=2)
        return alone


def _implied_staff(tasks: SheetTable, deadline: Deadline) -> SheetTable:
    if "eligible" not in tasks.positions:
        cause = "skills in place of eligible need a sheet of resources; give --resources"
        raise tasks.source.error(cause, tasks.header.line)
    names = ["name", *mentioned(tasks, deadline)]
    header, *body = (SheetRow(line, {0: name}, 1) for line, name in enumerate(names))
    return SheetTable(tasks.source, RESOURCES, None, header, body, positions={"name": 0})


def _warn(tables: list[SheetTable], options: SheetOptions) -> None:
    for table in tables:
        warn_of_columns(table)
    for column in options.ignore:
        if not any(table.left_out(heading_key(column)) for table in tables):
            cause = f"there is no column {brief(column)} to ignore"
            warnings.warn(cause, InputWarning, stacklevel=2)
