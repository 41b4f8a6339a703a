"""An administrator's day, with nothing but two browsers."""

import zipfile
from decimal import Decimal

from tests.adapters.http.console.browsing import (
    downloaded,
    drop,
    enter,
    expect,
    open_screen,
    press,
    row,
    tile,
)
from tests.adapters.http.harness import OFFERING, TUESDAY, WEDNESDAY
from tests.desk import csv_file

PRICES = f"日付,コード,終値\n{WEDNESDAY},1001,1200\n{WEDNESDAY},1002,1000\n"


def propose_an_offering(page, shares):
    open_screen(page, "Enter a notice")
    page.get_by_role("link", name="Change shares").click()
    page.get_by_role("combobox", name="Code").fill("見本１００１")
    page.keyboard.press("Enter")
    page.get_by_label("Cause").select_option(label="Public offering")
    enter(page, date=TUESDAY, shares=shares)
    press(page, "Preview")
    expect(page.locator(".preview")).to_contain_text(f"1,000 → {1000 + int(shares):,}")
    press(page, "Propose")
    expect(page.locator(".news")).to_contain_text("waits for a second person")


def test_two_people_enter_check_close_and_download_a_day_under_four_eyes(sign_in, market):
    market.send("set_four_eyes", required=True)
    maker, checker = sign_in("入力係", "operator", "approver"), sign_in("承認係", "approver", by_hand=True)
    expect(tile(maker, "Prices")).to_have_text("Not in yet")
    expect(checker.get_by_role("link", name="Enter a notice")).to_have_count(0)

    propose_an_offering(maker, "10")
    open_screen(checker, "Approvals")
    checker.get_by_label("Reason for rejecting").fill("the notice says 100")
    press(checker, "Reject")
    expect(row(checker, "the notice says 100")).to_contain_text("rejected")

    propose_an_offering(maker, "１００")
    open_screen(maker, "Approvals")
    expect(maker.locator("main")).to_contain_text("someone else must approve it")
    expect(maker.get_by_role("button", name="Approve", exact=True)).to_have_count(0)
    press(checker, "New events: refresh")
    expect(row(checker, "見本1001").first).to_contain_text("100")
    expect(checker.locator(".preview")).to_contain_text("+110,000")  # 100 shares at ¥1,100
    assert market.ledger.schedule() == []
    press(checker, "Approve")
    expect(checker.locator(".news")).to_contain_text("Recorded")

    open_screen(maker, "Import a file")
    before = market.ledger.head()
    drop(maker, "株価.csv", PRICES, "cp932")
    expect(tile(maker, "Rows read")).to_have_text("2")
    assert market.ledger.head() == before
    press(maker, "Import")
    expect(maker.locator(".news")).to_contain_text("Recorded")
    open_screen(maker, "Today")
    expect(maker.locator(".tile strong")).to_have_text(["2 rows in", "None", "None", "1", "Ready"])

    level = "1,051.78"  # 1,025 × (1,100 × 1,200 + 3,000,000) ÷ (4,100,000 + 110,000)
    open_screen(maker, "Close the day")
    expect(row(maker, "prime").first).to_contain_text(level)
    press(maker, "Propose the close")
    expect(maker.locator(".news")).to_be_visible()
    press(checker, "New events: refresh")
    expect(row(checker, "prime").first).to_contain_text(level)
    press(checker, "Approve")
    checker.get_by_role("link", name="Its files").click()
    with zipfile.ZipFile(downloaded(checker, "CSV")) as files:
        assert f"{WEDNESDAY},prime,price,1051.78" in files.read("levels_20260603.csv").decode()

    assert market.level("prime", WEDNESDAY).level == Decimal("1051.78")
    (published,) = market.ledger.log(type="day_published", limit=1)
    assert (published.actor, published.approved_by, published.authenticated) == ("入力係", "承認係", True)


def test_a_close_is_not_recorded_if_its_levels_changed_after_the_preview(sign_in, market):
    market.price(WEDNESDAY)
    page = sign_in("入力係", "operator", screen="close")
    expect(row(page, "prime").first).to_contain_text("1,025.00")
    market.ledger.import_prices(csv_file("date,code,close", [(WEDNESDAY, "1001", 1200)]))
    press(page, "Publish")
    expect(page.get_by_role("alert")).to_contain_text("nothing was recorded")
    expect(row(page, "prime").first).to_contain_text("1,050.00")  # 1,000 × 4,200,000 ÷ 4,000,000
    assert str(market.ledger.status().last_published) == TUESDAY

    market.ledger.apply(OFFERING | {"date": "2026-06-22"})  # which does not bear on the day
    press(page, "Publish")
    expect(page.locator(".news")).to_contain_text(f"{WEDNESDAY} is published")


def test_a_refusal_is_shown_at_its_field_and_a_doubt_is_a_question(sign_in, market):
    page = sign_in(
        "入力係",
        "operator",
        screen=f"notice?type=change_shares&code=1001&cause=public_offering&date={TUESDAY}",
    )
    enter(page, shares="1,00")
    press(page, "Preview")
    expect(page.get_by_label("Shares").first).to_have_attribute("aria-invalid", "true")
    enter(page, shares="100")
    press(page, "Preview")
    expect(page.get_by_role("button", name="Record", exact=True)).to_be_visible()
    enter(page, shares="100,000")
    expect(page.get_by_role("button", name="Record", exact=True)).to_have_count(0)  # it was for other figures
    press(page, "Preview")
    expect(page.locator(".doubts")).to_contain_text("1001")
    press(page, "Record")
    expect(page.get_by_label("say how you checked")).to_be_focused()
    page.keyboard.type("as in the notice\n")
    expect(page.locator(".news")).to_be_visible()
    assert [line.shares for line in market.ledger.schedule("prime")] == [100_000]
    assert [line.reason for line in market.ledger.log(type="doubts_accepted")] == ["as in the notice"]

    open_screen(page, "Schedule")
    page.get_by_role("link", name="Amend").first.click()
    page.get_by_role("textbox", name="Shares").fill("100")
    enter(page, reason="a slip")
    press(page, "Preview")
    press(page, "Record")
    expect(page.locator(".news")).to_be_visible()
    assert [line.shares for line in market.ledger.schedule("prime")] == [100]


def test_a_files_bad_rows_are_named_and_can_be_left_out(sign_in, market):
    page = sign_in("入力係", "operator", screen="files")
    drop(page, "prices.csv", PRICES.replace("1200", "12O0"))
    expect(page.get_by_role("alert")).to_contain_text("prices.csv · line 2")
    page.get_by_label("Skip bad rows").check()
    press(page, "Preview")
    expect(page.locator(".tile strong")).to_have_text(["1", "1"])
    assert market.ledger.status().price_rows == 0


def test_a_review_is_run_overruled_and_adopted(sign_in, market):
    market.close("2026-08-31")
    page = sign_in("入力係", "operator", screen="reviews?review=size&index=topix")
    expect(row(page, "見本1001")).to_contain_text("core30")
    press(page, "Add a row")
    enter(page, code="1001", result="large70", reason="a merger is pending")
    press(page, "Run the review")
    expect(row(page, "見本1001")).to_contain_text("a merger is pending")
    press(page, "Preview")
    press(page, "Record")
    expect(page.locator(".news")).to_be_visible()
    market.close("2026-10-30")
    assert [each.size for each in market.ledger.securities()] == ["large70", "core30"]


def test_a_command_that_the_console_has_never_heard_of_gets_a_form(sign_in, served):
    page, description = sign_in("入力係", "operator"), served.get("/openapi.json").json()
    schemas = description["components"]["schemas"]
    schemas["Command"]["x-jobs"].append({"job": "New", "commands": ["pay_bonus"]})
    schemas["Command"]["discriminator"]["mapping"]["pay_bonus"] = "#/components/schemas/Bonus"
    prices = schemas["CorrectPricesInput"]["properties"]["prices"]
    schemas["Bonus"] = {
        "properties": {"units": {"type": "integer"}, "by_code": prices},
        "required": ["units"],
    }
    page.route("**/openapi.json", lambda route: route.fulfill(json=description))
    open_screen(page, "Enter a notice")
    page.get_by_role("link", name="Pay bonus").click()
    press(page, "Add a row")
    page.keyboard.type("1002\n")
    page.keyboard.press("Tab")
    page.keyboard.type("1,234.5678")
    enter(page, units="１，０００")
    with page.expect_request(lambda request: request.method == "POST") as sent:
        press(page, "Preview")
    assert sent.value.post_data_json == {"type": "pay_bonus", "units": 1000, "by_code": {"1002": "1234.5678"}}
