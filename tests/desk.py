"""A desk for tests: an administrator who enters commands, imports a price file, and closes."""

import io
from datetime import date, timedelta

import pytest

from kijun import Refusal


def file(text, encoding="utf-8"):
    return io.BytesIO(text.encode(encoding))


def csv_file(header, rows):
    return file("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


class Desk:
    """An issue trades on its first day and where `trade` says. Otherwise it stays at its reference price."""

    def __init__(self, ledger):
        self.ledger = ledger
        self._first_prices = {}
        self._trades = {}
        self._priced_through = None
        self._start = None

    def send(self, type, **fields):
        return self.ledger.apply({"type": type, **fields})

    def refusal(self, type, **fields):
        head = self.ledger.head()
        with pytest.raises(Refusal) as refused:
            self.send(type, **fields)
        assert self.ledger.head() == head
        return refused.value

    def register(self, code, segments, shares=1_000_000, price=1000, type="register_security", **fields):
        """Also lists, given `type` and `date`. A price of none leaves the issue without a first trade."""
        self._first_prices[code] = (str(fields.get("date", "")), price)
        particulars = {"name": f"見本{code}", "segments": segments.split(), "listed_shares": shares}
        return self.send(type, code=code, **particulars | fields)

    def list(self, code, segments, date, **fields):
        return self.register(code, segments, type="list_security", date=date, **fields)

    def define(self, presets, start, **fields):
        self._start = min(self._start or start, start)
        for preset in presets.split():
            self.send("define_index", index=preset, preset=preset, start=start, **fields)

    def trade(self, day, prices):
        self._trades.setdefault(day, {}).update(prices)

    def price(self, through):
        """Import a row for every issue and weekday up to `through`."""
        rows = []
        day = self._priced_through + timedelta(1) if self._priced_through else date.fromisoformat(self._start)
        while day <= date.fromisoformat(through):
            if day.weekday() < 5:
                prices = dict.fromkeys(self._first_prices, "")
                for code, (listed, price) in self._first_prices.items():
                    if price and listed <= str(day):
                        prices[code], self._first_prices[code] = price, (listed, None)
                rows += [(day, *row) for row in (prices | self._trades.get(str(day), {})).items()]
            self._priced_through, day = day, day + timedelta(1)
        if rows:
            self.ledger.import_prices(csv_file("date,code,close", rows))

    def close(self, through, **options):
        self.price(through)
        return self.ledger.close(through, **options)

    def level(self, index, day, variant="price"):
        (level,) = self.ledger.levels(index, variant=variant, since=day, until=day)
        return level

    def members(self, index, day=None):
        return {member.code: member for member in self.ledger.constituents(index, day)}

    def lines(self, index=None, **where):
        """What was applied, as (day, code, cause, amount)."""
        return [(str(a.date), a.code, a.cause, a.amount) for a in self.ledger.adjustments(index, **where)]


def dates(receipt):
    """Each index's adjustment dates in a receipt."""
    found = {}
    for line in receipt.schedule:
        found.setdefault(line.index, []).append(str(line.date))
    return found


def warns(receipt, words):
    return any(words in warning for warning in receipt.warnings)


def moves(receipt):
    """A receipt's adjustments, as {(index, code): [(day, change of index shares)]}."""
    found = {}
    for line in receipt.schedule:
        if line.index:
            found.setdefault((line.index, line.code), []).append((str(line.date), line.shares))
    return found
