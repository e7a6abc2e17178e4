"""Step 2: from the trials to a search space."""
