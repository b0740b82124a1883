"""Can the rows have these weights? `choice` picks the check that answers, with rows or with cores."""
