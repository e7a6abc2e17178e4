"""Any program as an objective for the loop of `minimize`. `acro run` is its door."""
