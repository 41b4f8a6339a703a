import io
from dataclasses import astuple
from decimal import Decimal

import pytest

from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.readers.kinds.securities import read_securities
from tests.adapters.readers.files import APRIL_30, read, refusal_of, workbook


@pytest.mark.parametrize(
    ("code", "name", "market", "segments", "kind"),
    [
        (1301, "見本", "市場第一部（内国株）", ("first",), "common"),
        (1301, "見本", "JASDAQ(スタンダード・内国株）", ("jasdaq-standard",), "common"),
        (1301, "見本", "JASDAQ(Growth/Domestic)", ("jasdaq-growth",), "common"),
        (1301, "見本", "Second Section(Domestic)", ("second",), "common"),
        (1301, "見本", "東証GR", ("growth",), "common"),
        (1301, "見本", "福証Q-Board", ("fse",), "common"),
        (1301, "見本", "名証2部", (), "other"),
        (1301, "見本", "スタンダード（外国株式）", ("standard",), "foreign"),
        (1301, "見本（外国株）", "東証PR", ("prime",), "foreign"),
        (13015, "見本", "プライム（内国株式）", ("prime",), "preferred"),
        (13011, "見本", "マザーズ", ("mothers",), "other"),
        (1301, "見本", "ETF・ETN", (), "etf"),
        (1301, "見本", "REIT・ベンチャーファンド", (), "reit"),
        (1301, "見本投資法人", "その他", (), "reit"),
        (1301, "見本", "出資証券", (), "investment_certificate"),
        (1301, "見本", "Prime Market(Foreign)", ("prime",), "foreign"),
        (1301, "見本", "Growth Market (Foreign Stock)", ("growth",), "foreign"),
        (1301, "見本", "ETFs/ ETNs", (), "etf"),
        (1301, "見本", "東Ｐ", ("prime",), "common"),
        (1301, "見本", "東証STD", ("standard",), "common"),
        (1301, "見本", "東証Standard", ("standard",), "common"),
        (1301, "見本", "東証グ", ("growth",), "common"),
        (1301, "見本", "東M", ("mothers",), "common"),
        (1301, "見本", "東証JQS", ("jasdaq-standard",), "common"),
        (1301, "見本", "東1・名1・福", ("first", "fse"), "common"),
        (1301, "見本", "福証本則", ("fse",), "common"),
        (1301, "見本", "名証PRM", (), "other"),
        (1301, "見本", "0112", ("standard",), "common"),
        (1301, "見本", "TOKYO PRO MARKET", (), "pro_market"),
    ],
)
def test_the_market_code_and_name_tell_segment_and_kind(
    code: int, name: str, market: str, segments: tuple[str, ...], kind: str
) -> None:
    data = workbook([["日付", "コード", "銘柄名", "市場・商品区分"], [20260430, code, name, market]])
    listing, _ = read(read_securities, data)
    assert (listing.day, listing.rows[0].segments, listing.rows[0].kind) == (APRIL_30, segments, kind)


def test_j_quants_product_category_marks_a_foreign_issue() -> None:
    listing, _ = read(read_securities, "Code,CoName,Mkt,MktNm,ProdCat\n13010,見本,0111,プライム,021\n")
    assert listing.rows[0].kind == "foreign"


def test_our_own_columns_say_everything() -> None:
    table = (
        "code,name,segments,listed_shares,ffw,local,kind,unit,unlisted_shares,low_liquidity\n"
        '1301,見本,fse;prime,"1,200",75%,○,other,10,30,no\n'
    )
    listing, _ = read(read_securities, table)
    assert astuple(listing.rows[0]) == (
        "1301",
        "見本",
        ("prime", "fse"),
        "other",
        1200,
        30,
        Decimal("0.75"),
        False,
        True,
        10,
        2,
        None,
        None,
    )


@pytest.mark.parametrize("cells", ["primo,1,1", "prime,1.5,1", "prime,-1,1", "prime,1,75"])
def test_an_unknown_segment_or_an_impossible_figure_is_refused(cells: str) -> None:
    assert refusal_of(read_securities, f"code,name,segments,shares,ffw\n1301,見本,{cells}\n").line == 2


def test_share_counts_are_joined_by_code() -> None:
    with open_source(io.BytesIO("SC,発行済株式数,単元株\n13010,500.0,100\n9999,7,1\n".encode())) as shares:
        listing, _ = read(read_securities, "code,name,segments\n1301,甲,prime\n1332,乙,prime\n", shares)
    assert [(row.listed_shares, row.unit) for row in listing.rows] == [(500, 100), (None, None)]
    assert (shares.tally.taken, shares.tally.left) == (1, {"code not in the list": 1})


def test_issues_of_another_date_are_left_out_of_the_list() -> None:
    table = "code,EffectiveDate,name,segments\n1301,20260430,A,\n1332,20000101,B,\n1333,20260430,C,\n"
    listing, tally = read(read_securities, table)
    assert ([row.code for row in listing.rows], tally.taken) == (["1301", "1333"], 2)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("33業種コード,規模コード", "50.0,4"),
        ("業種,規模区分", "水産・農林,TOPIX Mid400"),
        ("Sector33Code,ScaleCategory", "0050,TOPIX Mid400"),
        ("33 Sector(name),Size (New Index Series)", '"Fishery, Agriculture & Forestry",TOPIX Mid400'),
    ],
)
def test_sector_and_size_class_are_known_by_code_or_name(header: str, cells: str) -> None:
    listing, _ = read(read_securities, f"code,name,segments,{header}\n1301,見本,prime,{cells}\n")
    assert (listing.rows[0].sector, listing.rows[0].size) == ("0050", "mid400")


def test_another_publishers_sectors_are_not_taken_for_jpxs_where_a_name_agrees() -> None:
    listing, tally = read(
        read_securities, "code,name,segments,業種\n1301,甲,prime,機械\n1332,乙,prime,商社\n"
    )
    assert [row.sector for row in listing.rows] == [None, None]
    assert "商社" in tally.notes[0]
