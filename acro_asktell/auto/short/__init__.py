"""The regime of a short run: a few molecules, and models that are fitted at every ask."""
