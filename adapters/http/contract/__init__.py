"""The OpenAPI document: parameters from signatures, and schemas from the models."""
