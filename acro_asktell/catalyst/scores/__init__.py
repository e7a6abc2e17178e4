"""Scores are small functions of predictions. Each is a logarithm, so that they add up."""
