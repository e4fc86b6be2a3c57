"""Stage 4: from a table to columns that each have a meaning and a unit.

`column` makes the columns, and `auxiliary` merges those that only complete another one. For a job table,
`fields` then chooses the column for each field, `quantities` checks the units of quantities and rates, and
`unused` warns of ignored columns that seem to matter. For a changeover table, `changeovers` finds the
direction and the unit, and turns a matrix into a list.
"""
