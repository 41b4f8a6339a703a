"""A market for margin tests. Days are numbered from 1, and every issue has a million shares."""

from datetime import date, timedelta

from tests.desk import csv_file

_FIRST = date(2025, 5, 7)  # no holiday follows until 21 July
DAYS = [str(day) for day in (_FIRST + timedelta(n) for n in range(75)) if day.weekday() < 5]
QUIET = {"short_balance": 0, "long_balance": 0, "volume": 0, "new_short": 0, "new_long": 0}
WHY = {"reason": "the exchange's judgement"}


def day(number):
    return DAYS[number - 1]


class Screen:
    def __init__(self, desk):
        self.desk, self.ledger = desk, desk.ledger
        self._rows = {}
        desk.register("9999", "fse", local=True)
        desk.define("fukuoka", day(1))

    def issue(self, code, prices=None, **fields):
        """An issue outside the index, so that no guard minds its moves. It starts at 1,000 yen."""
        self.desk.register(code, "fse", **fields)
        for number, price in (prices or {}).items():
            self.desk.trade(day(number), {code: price})

    def report(self, code, days, **figures):
        """Rows for `run` to import. Figures that are not given are 0; those given as none are missing."""
        for number in days:
            self._rows[day(number), code] = QUIET | figures

    def load(self, **options):
        rows, self._rows = self._rows, {}
        names = sorted({name for row in rows.values() for name in row})
        cells = [(*key, *("" if row.get(n) is None else row[n] for n in names)) for key, row in rows.items()]
        return self.ledger.import_margin(csv_file(",".join(["date", "code", *names]), cells), **options)

    def run(self, through):
        self.desk.close(day(through))
        return self.load()

    def decisions(self):
        """By code: the day's number and the criterion of each decision."""
        found = {}
        for each in self.ledger.margin_decisions():
            found.setdefault(each.code, []).append((DAYS.index(str(each.date)) + 1, each.criterion))
        return found

    def row(self, code, number=None):
        (row,) = (each for each in self.ledger.margin_issues(number and day(number)) if each.code == code)
        return row


def around_1000(*prices):
    """Prices for days 25 and on, and earlier ones that keep the 25-day average at just 1,000 on each."""
    found = {}
    for number, price in enumerate(prices, 25):
        # Each new price replaces an equal one that drops out of the window.
        found[number] = price
        if number > 25:
            found[number - 25] = price
    # Ten days that stay in every window make up the difference.
    first, (each, rest) = len(prices), divmod(1000 * len(prices) - sum(prices), 10)
    return found | {first: 1000 + each + rest, first + 1: 1000 + each, first + 10: 1000}
