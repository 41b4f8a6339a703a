"""The invented companies' notices: about five a company a year, most of them dividends."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from kijun.adapters.demo.market import SEGMENTS, Command, Company, InventedMarket
from kijun.domain.basics.calendar import month_start

DAYS_A_YEAR = 245
_CAUSES = (
    "public_offering",
    "third_party_allotment",
    "warrant_exercise",
    "warrant_exercise",
    "treasury_cancellation",
)


class Notices:
    def __init__(self, market: InventedMarket) -> None:
        self._market, self._dice, self._calendar = market, market.dice, market.calendar
        self._later: defaultdict[date, list[Command]] = defaultdict(list)
        self._month = 0
        # How often each happens to a company in a year.
        self._rates: dict[Callable[[date, Company], Iterator[Command]], float] = {
            self._share_change: 0.45,
            self._split: 0.04,
            self._rights_issue: 0.01,
            self._extraordinary_ffw: 0.03,
            self._segment_change: 0.02,
            self._delisting: 0.012,
            self._merger: 0.008,
            self._technical_listing: 0.005,
            self._spin_off: 0.003,
            self._listing: 0.017,
        }

    def of(self, day: date) -> Iterator[Command]:
        """The notices to enter on the morning of `day`."""
        companies = list(self._market.companies.values())
        if day.month != self._month:
            self._month = day.month
            yield from self._monthly(day, companies)
        yield from self._later.pop(day, ())
        expected = len(companies) * sum(self._rates.values()) / DAYS_A_YEAR
        for _ in range(int(expected + self._dice.random())):
            company = self._dice.choice(companies)
            if company.busy_until < day:
                company.busy_until = day + timedelta(days=70)
                yield from self._dice.choices(list(self._rates), list(self._rates.values()))[0](day, company)

    def _monthly(self, day: date, companies: list[Company]) -> Iterator[Command]:
        ex_date, dice = self._calendar.before(self._calendar.month_end(day), 1), self._dice
        staying = [company for company in companies if company.busy_until != date.max]
        for company in staying:
            if (day.month - company.fiscal_month) % 6 == 0 and int(company.code[:3]) % 7 and day < ex_date:
                amount = max(1, round(company.price * dice.uniform(0.006, 0.014)))
                about = {"code": company.code, "ex_date": ex_date}
                yield {"type": "estimate_dividend", **about, "amount": amount}
                disclosed = self._calendar.after(ex_date, dice.randrange(18, 30))
                confirmed = amount + dice.choice((0, 0, 0, 0, 1, 2))
                self._later[disclosed].append(
                    {"type": "confirm_dividend", **about, "amount": confirmed, "disclosed": disclosed}
                )
            if (day.month - company.fiscal_month) % 12 == 4:
                report = {
                    "fiscal_year_end": month_start(day, -3) - timedelta(days=1),
                    "listed_shares": company.shares,
                }
                fixed = int(company.shares * (0.2 + int(company.code[:3]) % 5 * 0.1 + dice.uniform(0, 0.06)))
                yield {"type": "review_ffw", "code": company.code, **report, "fixed_shares": fixed}
        if day.month == 4 and day.day < 20:
            codes = sorted(company.code for company in dice.sample(staying, len(staying) // 10))
            yield {"type": "review_liquidity", "year": day.year, "codes": codes}

    def _soon(self, day: date) -> date:
        return self._calendar.after(day, self._dice.randrange(5, 20))

    def _share_change(self, day: date, company: Company) -> Iterator[Command]:
        cause, shares = self._dice.choice(_CAUSES), int(company.shares * self._dice.uniform(0.002, 0.04)) + 1
        company.shares += -shares if cause == "treasury_cancellation" else shares
        notice = f"所報 {day:%Y-%m%d}-{company.code}"
        yield {
            "type": "change_shares",
            "code": company.code,
            "cause": cause,
            "date": self._soon(day),
            "shares": shares,
            "notice": notice,
        }

    def _split(self, day: date, company: Company) -> Iterator[Command]:
        ratio, ex_date = (
            "1/5" if company.price < 300 else self._dice.choice(("2", "3", "1.2")),
            self._soon(day),
        )
        by = 0.2 if ratio == "1/5" else float(ratio)
        company.shares = int(company.shares * by)
        self._market.restate(ex_date, company, 1 / by)
        effective = self._calendar.after(ex_date, 2)
        yield {
            "type": "split",
            "code": company.code,
            "ex_date": ex_date,
            "ratio": ratio,
            "effective_date": effective,
        }

    def _rights_issue(self, day: date, company: Company) -> Iterator[Command]:
        ex_date = self._soon(day)
        company.shares += company.shares // 4
        self._market.restate(ex_date, company, 0.92)
        yield {
            "type": "rights_issue",
            "code": company.code,
            "ex_date": ex_date,
            "ratio": "1/4",
            "price": round(company.price * 0.6),
        }

    def _extraordinary_ffw(self, day: date, company: Company) -> Iterator[Command]:
        ffw = f"0.{self._dice.randrange(20, 60)}"
        yield {
            "type": "set_ffw",
            "code": company.code,
            "date": self._soon(day),
            "ffw": ffw,
            "cause": "tender_offer",
        }

    def _segment_change(self, day: date, company: Company) -> Iterator[Command]:
        segments = SEGMENTS[self._market.rules]
        segment = self._dice.choices(list(segments), list(segments.values()))[0]
        if segment != company.segment:
            company.segment = segment
            yield {
                "type": "change_segment",
                "code": company.code,
                "date": self._soon(day),
                "segment": segment,
            }

    def _ends(self, day: date, company: Company) -> None:
        company.busy_until = date.max
        self._market.on(day, lambda: self._market.companies.pop(company.code))

    def _begins(self, day: date, segment: str | None = None) -> tuple[Company, Command]:
        company, particulars = self._market.found(segment)
        self._market.on(day, lambda: self._market.companies.update({company.code: company}))
        return company, particulars | {"date": day, "base_price": round(company.price)}

    def _delisting(self, day: date, company: Company) -> Iterator[Command]:
        last = self._calendar.after(day, 21)
        self._ends(last, company)
        yield {"type": "designate_for_delisting", "code": company.code, "date": day}
        yield {"type": "delist_security", "code": company.code, "date": last}

    def _merger(self, day: date, company: Company) -> Iterator[Command]:
        survivor, delisting = self._dice.choice(list(self._market.companies.values())), self._soon(day)
        if survivor.busy_until < day:
            survivor.busy_until = company.busy_until
            shares = int(company.shares * company.price / survivor.price) + 1
            survivor.shares += shares
            self._ends(delisting, company)
            dates = {"delisting_date": delisting, "date": self._calendar.after(delisting, 2)}
            yield {
                "type": "merge",
                "code": survivor.code,
                "absorbed": company.code,
                "shares": shares,
                **dates,
            }

    def _technical_listing(self, day: date, company: Company) -> Iterator[Command]:
        delisting = self._soon(day)
        self._ends(delisting, company)
        _, particulars = self._begins(self._calendar.after(delisting, 2), company.segment)
        yield {
            "type": "technical_listing",
            **particulars,
            "replaces": [company.code],
            "delisting_date": delisting,
        }

    def _spin_off(self, day: date, company: Company) -> Iterator[Command]:
        ex_date = self._soon(day)
        child, particulars = self._begins(ex_date)
        self._market.restate(ex_date, company, 0.9)
        terms = {
            "ratio": f"{company.price * 0.1 / child.price:.4f}",
            "reference_price": particulars["base_price"],
        }
        yield {
            "type": "spin_off",
            "code": company.code,
            "ex_date": ex_date,
            "effective_date": self._calendar.after(ex_date, 2),
            **terms,
        }
        yield {"type": "list_security", **particulars, "spun_off_from": company.code}

    def _listing(self, day: date, _: Company) -> Iterator[Command]:
        yield {"type": "list_security", **self._begins(self._soon(day))[1]}
