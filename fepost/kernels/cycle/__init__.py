"""One closed cycle: plane searches, and the quantities of criteria that have no plane."""
