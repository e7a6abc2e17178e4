"""Cheap models that rank a reaction's possible products. They know arrays, not molecules."""
