"""The regime of a long run: a large population, and a cheap model or none."""
