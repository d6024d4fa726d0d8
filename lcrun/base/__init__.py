"""What every package needs: timing, atomic files, signals, and what the machine has."""
