"""Models are fitted to evidence and asked about points. Neither step changes anything."""
