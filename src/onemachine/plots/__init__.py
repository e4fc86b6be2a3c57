"""Gantt charts, and the style that all figures share."""

from ._gantt import gantt
from ._orders import orders
from ._style import COLOURS, STYLE, save

__all__ = ["COLOURS", "STYLE", "gantt", "orders", "save"]
