"""Reach as many people as possible with the masts that a budget can pay for.

Each village takes a mast in reach, or None.
"""

import cnfnv

BUDGET = 100
PRICES = {"hill": 60, "mill": 45, "moor": 50, "quay": 30, "spire": 25}
VILLAGES = {  # people, and the masts in reach
    "Ashby": (900, ["hill", "mill"]),
    "Brook": (400, ["hill"]),
    "Combe": (700, ["hill", "moor"]),
    "Dale": (650, ["moor", "quay"]),
    "Eyot": (300, ["quay"]),
    "Firth": (550, ["mill", "spire"]),
    "Garth": (200, ["moor", "spire"]),
}

model = cnfnv.Model()
mast = model.vars({village: [None, *reach] for village, (_, reach) in VILLAGES.items()})
model.add(cnfnv.Distinct(mast, except_=[None], weights=PRICES) <= BUDGET)
model.maximize(sum(people * mast[v].isin(reach) for v, (people, reach) in VILLAGES.items()))

result = cnfnv.solve(model)
everyone = sum(people for people, _ in VILLAGES.values())
built = " and ".join(sorted(set(result[mast].values()) - {None}))
print(f"Masts at the {built} reach {result.objective} of {everyone} people ({result.status})")
