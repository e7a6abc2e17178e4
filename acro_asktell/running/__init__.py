"""What runs a campaign: the loop of `minimize`, its workers, and the file that it shares."""
