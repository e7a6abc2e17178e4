"""The chemistry: molecules, their energy, and the reactions that propose new points."""
