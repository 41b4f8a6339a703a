"""The desk's larger jobs, each of which joins several files, commands or answers."""
