"""Every file in examples/, used as a user uses it."""

import runpy

import pytest

from tests.support import ROOT, run_json

EXAMPLES = ROOT / "examples"

PROGRAMS = {
    "roster.py": ["5 of the 8 people are enough (optimal)"],  # 21 shifts, at most 5 each
    "steel_mill.py": ["108 t fit on 4 slabs of 30 t (optimal)"],
    "timetable.py": ["3 of the 5 rooms are enough (optimal)"],  # 10 exams in 4 periods
    "facility_location.py": ["Rent and haulage come to 340 (optimal)"],  # the north and the south
    "coverage.py": ["Masts at the mill and moor reach 3000 of 3700 people (optimal)"],
    "soft_all_different.py": ["Talks that need a second room: 2 (optimal)"],  # 8 talks, 6 hours
    "custom_constraint.py": ["Hosts in common: 1 (optimal)"],  # 6 replicas on 5 hosts
    "incremental.py": [
        "With everyone: 2 people",
        "Without Bram: 4 people",
        "Without Dara: no roster",
        "Without Emil: 2 people",
    ],
    "replanning.py": ["With one of them ill, 5 shifts move, and it needs 3 people (optimal)"],
    "pysat_drop_in.py": ["The wheel needs 4 colours"],  # an odd rim takes 3, and the hub 1
}

COMMANDS = {
    "solve running_example.json -e my_encoder.py:encode": {"status": "satisfiable"},
    "check -e my_encoder.py:encode --level sound --instances 50": {"unsound": 0},
    "assign depot-sites.csv --resources depots.csv": {"status": "optimal", "objective": 12400},
    "assign clinic-tasks.csv --resources clinic-staff.csv": {"status": "optimal"},
    "assign ward-shifts.csv --resources ward-staff.csv --rest 11h": {"status": "optimal"},
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_prints_its_answer(name, capsys):
    runpy.run_path(str(EXAMPLES / name))
    assert set(PROGRAMS[name]) <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_answers(command, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    assert COMMANDS[command].items() <= run_json(*command.split()).items()


def test_no_example_is_left_out():
    used = {*PROGRAMS, *" ".join(COMMANDS).replace(":", " ").split()}
    assert {path.name for path in EXAMPLES.iterdir() if path.is_file()} <= used
