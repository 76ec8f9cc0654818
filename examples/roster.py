"""A week's roster for a help desk, with as few people as possible."""

import itertools

import cnfnv

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
SHIFTS = ("early", "late", "night")
MOST_SHIFTS = 5
STAFF = {  # the shifts that each person works, and their days off
    "Ada": ({"early", "late"}, {"Sat", "Sun"}),
    "Bram": ({"night"}, {"Mon"}),
    "Chen": ({"early"}, {"Wed"}),
    "Dara": ({"late", "night"}, {"Fri", "Sat"}),
    "Emil": ({"early", "late"}, {"Mon", "Tue"}),
    "Farah": ({"late"}, {"Sun"}),
    "Gus": ({"early", "night"}, {"Tue", "Thu"}),
    "Hana": ({"early", "late", "night"}, {"Mon", "Wed", "Fri"}),
}
able = {
    (day, shift): [p for p, (works, off) in STAFF.items() if shift in works and day not in off]
    for day, shift in itertools.product(DAYS, SHIFTS)
}

model = cnfnv.Model()
who = model.vars(able)
for day in DAYS:
    model.add(cnfnv.AllDifferent(who[day, shift] for shift in SHIFTS))
for day, next_day in itertools.pairwise(DAYS):
    model.add(who[day, "night"] != who[next_day, "early"])
for person in STAFF:
    model.add(sum(x == person for x in who.values()) <= MOST_SHIFTS)
model.minimize(cnfnv.Distinct(who))

result = cnfnv.solve(model)
print(f"{result.objective} of the {len(STAFF)} people are enough ({result.status})\n")
print(" " * 5, *(f"{day:>6}" for day in DAYS))
for shift in SHIFTS:
    print(f"{shift:<5}", *(f"{result[who[day, shift]]:>6}" for day in DAYS))
