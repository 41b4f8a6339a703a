"""Corrections: a ledger whose mistakes were put right equals one that had none, or a warning said why not.

Twin ledgers hear one invented history: the first on time, the second with mistakes that its administrator
puts right. That administrator also follows the remedy of each warning. Only a warning whose remedy cannot be
followed excuses a difference, and only in the index that it names.
"""

from tests.laws.corrections.history import invent
from tests.laws.corrections.shrinking import shrunk
from tests.laws.corrections.twins import judge


def verdict(seed):
    """How the history of a seed went."""
    return judge(invent(seed))


def shrunk_violation(seed):
    """What breaks the law, with the commands of the smallest part of that history which still breaks it."""
    return judge(shrunk(invent(seed))).violation
