"""Sheets: candidates and results as CSV, for a spreadsheet and back from one."""
