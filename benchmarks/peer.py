"""The peer's side: `python -m benchmarks.peer FOLDER` prints its seconds in memory, and its last level."""

import logging
import sys
import time

import pandas as pd
from beacon.data import DataFetcher, MarketData, ReferenceData
from beacon.index import IndexCalculator, IndexDefinition, MarketCapWeighted


def main(folder: str) -> None:
    logging.getLogger("beacon").setLevel(logging.ERROR)
    prices = pd.read_csv(f"{folder}/prices.csv", dtype={"code": str}, parse_dates=["date"])
    shares = pd.read_csv(f"{folder}/shares.csv", dtype={"code": str})
    market = prices.merge(shares, on="code")
    market.columns = ["DATE", "IDENTIFIER", "CLOSE", "SHARES_OUTSTANDING"]
    listings = pd.DataFrame(
        {
            "IDENTIFIER": shares.code,
            "NAME": shares.code,
            "CURRENCY": "JPY",
            "EXCHANGE": "XTKS",
            "DATE_FROM": "2000-01-01",
        }
    )
    data = DataFetcher(MarketData.from_dataframe(market), ReferenceData.from_dataframe(listings))
    first, last = (f"{day:%Y-%m-%d}" for day in (prices.date.min(), prices.date.max()))
    definition = IndexDefinition(
        index_id="bench",
        index_name="bench",
        base_date=first,
        base_value=100.0,
        currency="JPY",
        eligibility_rules=[],
        weighting_scheme=MarketCapWeighted(),
        rebalancing_frequency="MONTHLY",  # as in its own quick start
        calendar="XTKS",
        universe_identifiers=list(shares.code),
    )
    began = time.perf_counter()
    levels = IndexCalculator(definition, data).run(end_date=last).index_levels
    print(time.perf_counter() - began, levels.iloc[-1])


if __name__ == "__main__":
    main(sys.argv[1])
