"""A slow, exact model of the index rules for differential tests. It shares no code with the product.

It trusts its input: what the product would refuse has no defined result here.
"""

from tests.model.replay import Level, Result, run

__all__ = ["Level", "Result", "run"]
