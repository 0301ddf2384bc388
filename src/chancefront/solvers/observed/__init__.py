"""The distribution `observed`: any other solver, with K taken from rows that it has not seen."""
