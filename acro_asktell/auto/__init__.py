"""`auto`, our own variant: the paper's reactor, with a catalyst that picks among products."""
