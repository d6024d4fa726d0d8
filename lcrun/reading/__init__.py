"""From text to values: YAML, numbers, units, formulas and located mistakes. No physics here."""
