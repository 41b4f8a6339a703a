"""Making a history that breaks the law as small as it can be."""

from dataclasses import replace

from tests.laws.corrections.twins import judge


def shrunk(history):
    """A history that fails the same way, and can lose no fact, mistake, wrong price, setting or holiday."""
    kind = judge(history).kind
    if kind is None:
        return history
    tried = 0  # the steps that failed to shrink it are tried again only at the end
    while True:
        steps = list(_smaller(history))
        order = [*range(tried, len(steps)), *range(min(tried, len(steps)))]
        tried = next((at for at in order if judge(steps[at]).kind == kind), None)
        if tried is None:
            return history
        history = steps[tried]


def _smaller(history):
    if history.settings:
        yield replace(history, settings=())
    if history.recalculation:
        yield replace(history, recalculation=None)
    yield from (replace(history, wrong_prices=fewer) for fewer in _one_fewer(history.wrong_prices))
    yield from (replace(history, facts=fewer) for fewer in _one_fewer(history.facts))
    if history.holiday and history.holiday[1]:
        yield replace(history, holiday=(history.holiday[0], 0))
    for at, fact in enumerate(history.facts):
        for simpler in _simpler(fact):
            yield replace(history, facts=(*history.facts[:at], simpler, *history.facts[at + 1 :]))


def _simpler(fact):
    """The fact with one mistake fewer; or, if it has none but is late, on time."""
    *wrong, last = fact.beliefs
    yield from (replace(fact, beliefs=(*fewer, last)) for fewer in _one_fewer(tuple(wrong)))
    if not wrong and last.after > fact.due:
        yield replace(fact, beliefs=(replace(last, after=fact.due),))


def _one_fewer(items):
    return (items[:at] + items[at + 1 :] for at in range(len(items)))
