"""From a sweep's description to its points."""
