"""The check on an index that selects among another's members."""

from datetime import date

from kijun.domain.basics.errors import Refusal
from kijun.domain.market.market import Market
from kijun.domain.rules.rulebook import IndexDefinition


def require_running_source(market: Market, name: str, definition: IndexDefinition, start: date) -> None:
    if not (definition.review and definition.review.among):
        return
    source, order = market.index(definition.review.among, "definition"), list(market.indices)
    is_defined_later = name in order and order.index(name) <= order.index(source.id)
    if source.status == "retired" or source.start > start or is_defined_later:
        raise Refusal(
            f"{name} cannot select among the members of {source.id}",
            f"Name an index that was defined before it, and that runs on {start}",
            field="definition",
        )
