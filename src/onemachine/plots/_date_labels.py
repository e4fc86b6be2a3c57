"""Labels for an axis of dates."""

from collections.abc import Sequence
from datetime import datetime, time, tzinfo

import numpy as np
from matplotlib.dates import num2date
from matplotlib.ticker import Formatter


def _formats(moments: list[datetime]) -> tuple[str, str]:
    """Choose two date formats that suit the distance between the ticks.

    The first is shown at every tick. Each line of the second is added only where it differs from the
    previous tick's.
    """
    if any(moment.microsecond for moment in moments):
        return "%S.%f", "%H:%M\n%d %b %Y"
    if any(moment.second for moment in moments):
        return "%H:%M:%S", "%a %d %b\n%Y"
    if any(moment.time() != time.min for moment in moments):
        return "%H:%M", "%a %d %b\n%Y"
    if any(moment.day != 1 for moment in moments):
        return "%a\n%d", "%b %Y"
    return "%b", "%Y"


class DateLabels(Formatter):
    """Tick labels that name the month and the year wherever those change.

    matplotlib's ConciseDateFormatter writes the last tick's month in a corner, as if it applied to all.
    """

    def __init__(self, zone: tzinfo | None) -> None:
        self.zone = zone

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{num2date(x, self.zone):%a %d %b %Y %H:%M}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """Return the labels of all ticks."""
        assert self.axis is not None
        left, right = self.axis.get_view_interval()
        moments = [num2date(value, self.zone) for value in values]
        always, on_change = _formats(moments)
        labels, previous = [], set[str]()
        steps = np.diff(values)
        for value, moment, step in zip(values, moments, [*steps, np.inf], strict=False):
            if step < 0.8 * max(steps, default=0):  # a month's last tick, which would overlap the 1st
                labels.append("")
                continue
            lines = moment.strftime(on_change).splitlines()
            labels.append(
                "\n".join([moment.strftime(always), *(line for line in lines if line not in previous)])
            )
            if left <= value <= right:
                previous = set(lines)
        return labels
