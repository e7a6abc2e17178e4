"""The parts of `race.py`: suites name tasks and entrants, a run scores one on the other."""
