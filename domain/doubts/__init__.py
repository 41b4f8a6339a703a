"""Doubts (疑義): what is possible, but more likely a slip. Each check reads an event and changes nothing."""
