"""Choose the warehouses to open, for the least rent and haulage together."""

import cnfnv

RENT = {"north": 90, "centre": 140, "harbour": 70, "south": 80}
HAULAGE = {  # from each warehouse, in that order
    "Alder": (10, 45, 90, 120),
    "Birch": (20, 30, 80, 100),
    "Cedar": (60, 10, 50, 55),
    "Damson": (95, 50, 10, 60),
    "Elm": (110, 55, 45, 15),
    "Fir": (120, 60, 70, 10),
}
haulage = {shop: dict(zip(RENT, costs, strict=True)) for shop, costs in HAULAGE.items()}

model = cnfnv.Model()
supplier = model.vars({shop: list(RENT) for shop in HAULAGE})
model.minimize(cnfnv.Distinct(supplier, weights=RENT) + cnfnv.Costs(supplier, haulage))

result = cnfnv.solve(model)
print(f"Rent and haulage come to {result.objective} ({result.status})\n")
for shop, warehouse in result[supplier].items():
    print(f"{shop:7} is served from the {warehouse}")
