"""Gantt charts, and the style that all of the project's figures share.

`gantt` draws one schedule, `orders` draws the rows of a comparison, and `save` writes a figure to a file.
`STYLE` holds matplotlib settings for `matplotlib.rc_context`, and `COLOURS` holds the palette by name.
"""

from ._gantt import gantt
from ._orders import orders
from ._style import COLOURS, STYLE, save

__all__ = ["COLOURS", "STYLE", "gantt", "orders", "save"]
