"""The tables and views that SQL users read, and making them again."""

import secrets
from decimal import Decimal, localcontext

import pytest

from kijun import Ledger, LedgerDamaged, LedgerUnavailable
from kijun.projections.tables.rows import TABLES
from tests.adapters.sql.by_hand import drop, is_postgres, sql, unguard
from tests.adapters.sql.small_market import LEVELS, offering, price_levels, run_market

NAMES = [table.name for table in TABLES.values()]
PRICE_LEVELS = "SELECT level FROM levels WHERE variant = 'price' ORDER BY date"


def texts(db, query):
    return [tuple(cell if cell is None else str(cell) for cell in row) for row in sql(db, query)]


def test_the_levels_view_carries_every_digit(db, small_market):
    small_market.ledger.apply(offering(1, "2026-04-03"))
    small_market.close("2026-04-06")
    with localcontext(prec=34):
        base = Decimal(4_400_000_000 * (4_620_000_000 + 1 * 500)) / 4_620_000_000
    query = """SELECT level, market_cap, base_market_cap FROM levels
               WHERE date = '2026-04-06' AND variant = 'price'"""
    assert texts(db, query) == [("1050.00", "4620000500", str(base))]


def test_holdings_and_prices_join_to_each_days_market_cap(db, small_market):
    rows = texts(
        db,
        """SELECT p.date, h.index_shares, p.price FROM adopted_prices p JOIN holding_periods h
           ON h.security = p.security AND h.since <= p.date AND (h.until IS NULL OR p.date < h.until)""",
    )
    caps = [
        sum(Decimal(n) * Decimal(price) for on, n, price in rows if on == f"2026-04-0{day}") for day in "123"
    ]
    assert caps == [4_000_000_000, 4_100_000_000, 4_620_000_000]


def test_an_adopted_price_has_four_exact_decimals(db, small_market):
    small_market.trade("2026-04-06", {"1001": "1100.0703"})
    small_market.close("2026-04-06")
    query = """SELECT price FROM adopted_prices JOIN securities USING (security)
               WHERE code = '1001' AND date = '2026-04-06'"""
    assert texts(db, query) == [("1100.0703",)]


def test_a_read_only_role_can_audit_and_keeps_its_grants_through_a_rebuild(postgres_url):
    role = f"auditor_{secrets.token_hex(4)}"
    as_role = postgres_url.replace("//postgres@", f"//{role}@")
    with Ledger.create(postgres_url) as ledger:
        run_market(ledger)
        sql(postgres_url, f"CREATE ROLE {role} LOGIN")
        sql(postgres_url, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
        sql(postgres_url, f"REVOKE SELECT ON tokens FROM {role}")
        ledger.rebuild()
    assert sql(as_role, PRICE_LEVELS) == [(Decimal(level),) for level in LEVELS]
    with Ledger.open(as_role) as audited:
        assert audited.verify().days == 3
        with pytest.raises(LedgerUnavailable, match="permission denied"):
            audited.apply(offering(1))


def test_a_rebuild_makes_dropped_tables_again_row_for_row(db, small_market):
    def contents():
        return {name: sorted(sql(db, f"SELECT * FROM {name}"), key=str) for name in [*NAMES, "levels"]}

    before = contents()
    for name in [*NAMES, "checkpoints"]:
        drop(db, name)
    with pytest.raises(LedgerDamaged, match="is missing; `kijun rebuild`"):
        small_market.ledger.levels()
    small_market.ledger.rebuild()
    assert contents() == before
    small_market.ledger.verify()


def test_a_rebuild_puts_a_changed_view_right(db, small_market):
    if not is_postgres(db):
        sql(db, "DROP VIEW levels")
    sql(
        db,
        f"""CREATE {"OR REPLACE" if is_postgres(db) else ""} VIEW levels AS
            SELECT date, index_id, variant, level, market_cap, base_market_cap, members, position
            FROM index_values WHERE false""",
    )
    small_market.ledger.rebuild()
    assert texts(db, PRICE_LEVELS) == [(level,) for level in LEVELS]


def test_nothing_is_recorded_while_the_journal_is_behind_the_log(db, small_market):
    ledger, retry = small_market.ledger, offering(820_000, "2026-04-02", id="offering")
    unguard(db, "journal")
    sql(db, "DELETE FROM journal")
    with pytest.raises(LedgerDamaged):
        ledger.apply(offering(1))
    ledger.rebuild()
    assert ledger.apply(retry).events == 0


def test_a_page_may_reach_any_distance_past_the_last_row(small_market):
    assert price_levels(small_market.ledger, limit=10**30) == LEVELS
    assert price_levels(small_market.ledger, offset=10**30) == []


def test_a_ledger_without_checkpoints_closes_as_before(db, small_market):
    sql(db, "DELETE FROM checkpoints")
    small_market.trade("2026-04-06", {"1001": 1144})
    small_market.close("2026-04-06")
    assert price_levels(small_market.ledger)[-1] == "1060.00"  # (4,620 + 44) ÷ 4,400
    small_market.ledger.verify()


def test_a_delisted_issues_last_price_is_published_for_eighteen_months_and_no_longer(db, small_market):
    small_market.send("delist_security", code="1003", date="2026-04-06")
    small_market.close("2027-11-05")
    query = "SELECT max(date) FROM adopted_prices JOIN securities USING (security) WHERE code = '1003'"
    # November 2027 is the first month that begins over 18 months after, and its first close forgets.
    assert texts(db, query) == [("2027-11-01",)]
