"""One solver for many questions: how many people does the work need if someone is away?"""

import cnfnv

STAFF = ["Ada", "Bram", "Chen", "Dara", "Emil"]
ABLE = {
    "desk": ["Ada", "Bram"],
    "lab": ["Bram", "Chen"],
    "ward": ["Ada", "Chen", "Dara"],
    "x-ray": ["Bram", "Emil"],
    "night": ["Dara"],
}

model = cnfnv.Model()
who = model.vars(ABLE)
model.minimize(cnfnv.Distinct(who))

with cnfnv.Solver(model) as solver:
    print(f"With everyone: {solver.solve().objective} people")
    for person in STAFF:
        solver.add((x != person for x in who.values()), group="away")
        result = solver.solve()
        answer = f"{result.objective} people" if result.solution else "no roster"
        print(f"Without {person}: {answer}")
        solver.retract("away")
