from .parsing import split_zone

__all__ = ["split_zone"]
