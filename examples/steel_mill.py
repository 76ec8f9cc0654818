"""Pack orders on as few steel slabs as possible, with at most two colours on each.

An order's colour is its route through the mill. This is CSPLib problem 38 with one size of slab.
"""

import cnfnv

CAPACITY = 30
ORDERS = [  # tonnes and colour
    (14, "red"), (9, "red"), (4, "red"), (12, "blue"), (6, "blue"), (11, "green"), (8, "green"),
    (3, "amber"), (5, "amber"), (7, "white"), (2, "black"), (10, "grey"), (13, "grey"), (4, "pink"),
]  # fmt: skip
tonnes = [weight for weight, _ in ORDERS]
colours = [colour for _, colour in ORDERS]

model = cnfnv.Model()
# Slabs are alike, so order i needs none beyond slab i.
slabs = model.vars([range(i + 1) for i in range(len(ORDERS))])
model.add(
    cnfnv.BinPacking(slabs, tonnes, dict.fromkeys(range(len(ORDERS)), CAPACITY)),
    cnfnv.AssignNValues(slabs, colours, 2),
)
model.minimize(cnfnv.Distinct(slabs))

result = cnfnv.solve(model)
print(f"{sum(tonnes)} t fit on {result.objective} slabs of {CAPACITY} t ({result.status})\n")
loads = {}
for slab, order in zip(result[slabs], ORDERS, strict=True):
    loads.setdefault(slab, []).append(order)
for number, load in enumerate(loads.values(), 1):
    orders = ", ".join(f"{weight} t {colour}" for weight, colour in load)
    print(f"slab {number}: {sum(weight for weight, _ in load):2} t   {orders}")
