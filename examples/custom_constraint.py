"""A new constraint from Range and Roots, with no encoder: two lists share at most a few values."""

import cnfnv


class SharedValues(cnfnv.Composite):
    """At most `count` distinct values are taken both in `vars` and in `others`."""

    type = "shared_values"

    vars: cnfnv.Terms
    others: cnfnv.Terms
    count: cnfnv.Term

    def holds(self, assignment):
        shared = set(assignment.values(self.vars)) & set(assignment.values(self.others))
        return len(shared) <= assignment.value(self.count)

    def parts(self, sets):
        overlapping = sets.roots(self.vars, sets.range(self.others))
        yield cnfnv.Cardinality(sets.range(self.vars, overlapping), self.count, "<=")


# A service and its standby should have as few hosts in common as possible.
model = cnfnv.Model()
live = model.vars([[1, 2], [2, 3], [3, 4]], "live")
standby = model.vars([[1, 2], [1, 3], [4, 5]], "standby")
shared = model.var("0..3", "shared")
model.add(cnfnv.AllDifferent(live), cnfnv.AllDifferent(standby))
model.add(SharedValues(live, standby, shared))
model.minimize(shared)

result = cnfnv.solve(model)
print(f"Hosts in common: {result.objective} ({result.status})")
print("live   ", *result[live])
print("standby", *result[standby], end="\n\n")

# `check` draws instances from the fields, and tests that `parts` loses no solution of `holds`.
print(cnfnv.check(SharedValues, level="sound", instances=30))
