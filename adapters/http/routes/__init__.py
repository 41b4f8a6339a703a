"""The routes under /v1. Their paths and fields are a promise: they are added to, never changed."""
