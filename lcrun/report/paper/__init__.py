"""What only the paper's study needs: its tables, figures and published values."""
