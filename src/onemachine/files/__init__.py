"""Job tables in, schedules out.

`_read` runs five stages. Each says what it assumed to a `_request.Request`, or refuses.

1. `_bytes`: from a source to bytes, and to text.
2. `_grids`: each format as candidate grids of cells.
3. `_table`: one table. `_layout` finds its header, and `_rows` its jobs.
4. `_fields`: which column gives what. `_concerns` warns of the others.
5. `_values`: an Instance, through `_amounts`, `_units` and `_times`.

`_words` and `_headings` understand headers, and `_cells` and `_dates` single cells.
"""

from ._read import read
from ._write import write

__all__ = ["read", "write"]
