"""Yesterday's plan is out, and someone is ill. Move as few shifts as possible."""

import cnfnv

PEOPLE = ["Asha", "Bram", "Cleo", "Dara", "Emil"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
TRAINED = {"desk": PEOPLE, "lab": ["Asha", "Bram", "Dara"], "ward": ["Bram", "Cleo", "Emil"]}

model = cnfnv.Model()
who = model.vars({(day, post): TRAINED[post] for day in DAYS for post in TRAINED})
model.add(cnfnv.AllDifferent(who[day, post] for post in TRAINED) for day in DAYS)
model.minimize(cnfnv.Distinct(who))

with cnfnv.Solver(model) as solver:
    first = solver.solve()
    print(f"The plan needs {first.objective} people")

    ill = first[who["Mon", "lab"]]
    solver.add((x != ill for x in who.values()), group="ill")
    # The fewest changes come first. Among such plans, the fewest people.
    solver.minimize([cnfnv.Changes(first), cnfnv.Distinct(who)])
    second = solver.solve()

moved, people = second.objectives
print(f"With one of them ill, {moved} shifts move, and it needs {people} people ({second.status})")
for (day, post), x in who.items():
    if first[x] != second[x]:
        print(f"  {day} {post}: {first[x]} -> {second[x]}")
