"""Earlier studies, from which a new one learns where to look."""
