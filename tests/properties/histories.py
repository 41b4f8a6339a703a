"""Running the model's invented histories through the product."""

from functools import cache

from tests.desk import csv_file
from tests.model.invented.histories import history

COLUMNS = ("date", "code", "close", "quote", "base_price")
invented = cache(history)


def administered(desk, commands, prices):
    desk.ledger.import_prices(
        csv_file(",".join(COLUMNS), ([row.get(c, "") for c in COLUMNS] for row in prices))
    )
    desk.ledger.apply(commands)
    return desk.ledger
