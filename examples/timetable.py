"""Give each exam a period and a room, and open as few rooms as possible."""

import itertools

import cnfnv

PERIODS = ("Mon am", "Mon pm", "Tue am", "Tue pm")
ROOMS = {"Hall": 200, "Gym": 120, "Lab": 40, "Room 1": 60, "Room 2": 30}
EXAMS = {  # students, and the rooms that have the equipment (None for any)
    "Algebra": (150, None),
    "Biology": (35, {"Lab"}),
    "Chemistry": (28, {"Lab"}),
    "Drama": (25, {"Hall", "Gym"}),
    "English": (180, None),
    "French": (55, None),
    "Geography": (90, None),
    "History": (110, None),
    "Italian": (20, None),
    "Latin": (12, None),
}
SHARED_STUDENTS = [
    ("Algebra", "Biology", "Chemistry", "English"),
    ("English", "French", "Italian", "Latin"),
    ("Drama", "English", "Geography", "History"),
]
fitting = {
    exam: [room for room, seats in ROOMS.items() if seats >= students and room in (needs or ROOMS)]
    for exam, (students, needs) in EXAMS.items()
}

model = cnfnv.Model()
period = model.vars(dict.fromkeys(EXAMS, PERIODS), "period")
room = model.vars(fitting, "room")
for exams in SHARED_STUDENTS:
    model.add(cnfnv.AllDifferent(period[exam] for exam in exams))
for first, second in itertools.combinations(EXAMS, 2):
    model.add((period[first] == period[second]).implies(room[first] != room[second]))
model.minimize(cnfnv.Distinct(room))

result = cnfnv.solve(model)
print(f"{result.objective} of the {len(ROOMS)} rooms are enough ({result.status})\n")
held = {(result[period[exam]], result[room[exam]]): exam for exam in EXAMS}
opened = sorted(set(result[room].values()))
print(" " * 6, *(f"{where:>10}" for where in opened))
for when in PERIODS:
    print(when, *(f"{held.get((when, where), '-'):>10}" for where in opened))
