"""What a report finds: each case, simulated once at each of its points."""
