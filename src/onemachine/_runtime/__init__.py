"""The machinery under everything else: errors, compiling, the clock and safe writing."""
