"""Step 4: from the optimizer to the values that a trial is given."""
