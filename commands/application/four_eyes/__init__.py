"""Four eyes: one actor proposes, and another approves or rejects. Everything about it is in this package."""
