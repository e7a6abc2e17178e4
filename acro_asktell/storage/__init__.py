"""What outlives a process: the file, plain records, and a migration for each step of version."""
