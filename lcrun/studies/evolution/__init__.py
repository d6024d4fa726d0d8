"""A cell in time: its schedule, the grid for its whole history, the steps, and the record."""
