"""What was told of a point, and the objectives by which it is judged."""
