"""What is known of one search: its candidates, its results and its front."""
