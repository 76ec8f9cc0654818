"""A soft all-different: when not every talk can have a slot of its own, as many as can.

The number of variables that must change to make all of them differ is n minus the number of
distinct values. So the least violation is the greatest NValue.
"""

import cnfnv

FREE_AT = {  # the hours at which each speaker can talk
    "Ada": [9, 10],
    "Bram": [9, 10],
    "Chen": [9, 10, 11],
    "Dara": [10, 11],
    "Emil": [11, 14, 15],
    "Farah": [14],
    "Gus": [14, 15],
    "Hana": [15, 16],
}

model = cnfnv.Model()
talks = model.vars(FREE_AT)

strict = model.copy()
strict.add(cnfnv.AllDifferent(talks))
print(f"One talk at a time: {cnfnv.solve(strict).status}")

model.maximize(cnfnv.Distinct(talks))
result = cnfnv.solve(model)
print(f"Talks that need a second room: {len(talks) - result.objective} ({result.status})\n")
for hour in sorted(set(result[talks].values())):
    print(
        f"{hour:2}:00 ", ", ".join(speaker for speaker, at in result[talks].items() if at == hour)
    )
