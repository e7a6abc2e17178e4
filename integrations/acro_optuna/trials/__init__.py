"""Step 1: reading the trials of a study, and the little that is stored with them."""
