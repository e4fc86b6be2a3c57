"""The algorithms that belong to none of the three papers: exact methods, lower bounds and heuristics."""
