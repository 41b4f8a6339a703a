"""Why a number was what it was, and who knew what when."""
