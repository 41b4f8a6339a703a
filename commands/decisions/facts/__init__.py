"""Recording an action, and changing one's mind about it."""
