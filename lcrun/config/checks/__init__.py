"""What no single key shows: unknown keys, combinations, and formulas where they apply."""
