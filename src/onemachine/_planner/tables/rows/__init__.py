"""Stage 3: from candidate grids to one table, with a header and rows of data.

`job_header` and `changeover_header` choose a grid and find the header of their kind of table. `table` then
does the rest for both kinds, and uses `filters` to leave out titles, totals and rows that are not selected.
"""
