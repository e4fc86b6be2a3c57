"""The tools for people who bring their own table of jobs.

| Module | Holds |
|---|---|
| `options`, `settings` | The table of all options, and settings files |
| `tables` | The reader, from a file to an `Instance` |
| `calendar` | Dates and working hours |
| `compare`, `comparison` | The dispatch rules beside the best orders, and the table that shows them |
| `plans` | Saving a schedule or a comparison, and reading it back |
| `cli` | The command `onemachine` |
"""
