"""The function `solve`, the table of the methods that it offers, and the default method `auto`."""
