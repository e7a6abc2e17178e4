"""Step 3: from trials in a search space to an optimizer that has been told them."""
