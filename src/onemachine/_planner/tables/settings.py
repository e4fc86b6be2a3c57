from ..options import READING_KEYS
from ..settings import with_settings

__all__ = ["READING_KEYS", "with_settings"]
