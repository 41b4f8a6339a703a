"""The service: an HTTP API, the event feed, live levels and the console, all over one `Ledger`."""
