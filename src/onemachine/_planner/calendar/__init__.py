"""Calendar dates and working hours.

The solver works with plain numbers: the working time since the start. Dates are converted to working time
when a table is read, and back when a schedule is shown, so no algorithm knows about calendars.

`parsing` reads the options, `hours` does the arithmetic of weekly shifts and closed days in local time, and
`calendar` adds the start, the unit of time and the time zone.
"""
