"""What a command does with a problem: today, its equilibrium by nested iteration."""
