"""What `solve` does: the table of methods, and the plan that `auto` follows."""
