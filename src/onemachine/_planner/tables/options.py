from .keywords import as_texts, checked, pairs

__all__ = ["as_texts", "checked", "pairs"]
