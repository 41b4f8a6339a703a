"""One day's work sheet, what an action may do on it, and the publication that it becomes."""
