"""What the pictures and the report show, as numbers. Nothing here draws."""
