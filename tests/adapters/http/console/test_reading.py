"""The console as a reader uses it."""

from kijun.adapters.http.shared.service import Service
from tests.adapters.http.console.browsing import MARKUP, expect, open_screen, press, row, saved_rows
from tests.adapters.http.harness import MONDAY, OFFERING, TUESDAY, WEDNESDAY, serving
from tests.desk import csv_file

VISIT = """async (screen) => {
    const main = document.querySelector("main");
    location.hash = screen;
    while (main.dataset.view !== screen) await new Promise((resume) => setTimeout(resume, 10));
    const problem = main.querySelector("[role=alert]")?.textContent ?? null;
    return { width: document.documentElement.scrollWidth, problem };
}"""


def test_a_line_of_the_bridge_is_drawn_and_leads_to_its_event(served, market, page):
    position = market.ledger.apply(OFFERING | {"reason": "公募増資"}).position
    market.close(WEDNESDAY)
    page.goto(f"{served.base_url}/")
    line = row(page, "public offering")
    expect(line).to_contain_text("+1,100,000")  # 1,000 shares at ¥1,100
    expect(line).to_contain_text("+1,073,171")  # 4,000,000 × 1,100,000 ÷ 4,100,000
    expect(line.locator("rect")).to_be_visible()
    expect(row(page, "New base")).to_contain_text("5,073,171")
    line.get_by_role("link", name=f"@{position}").click()
    expect(page.locator("main")).to_contain_text("公募増資")
    expect(page.locator("main")).to_contain_text(market.ledger.head(as_of=position).hash)


def test_the_chart_picks_a_day_and_as_of_turns_back_the_ledger(served, market, page):
    known = market.ledger.head().position
    market.trade(WEDNESDAY, {"1001": 1200})
    market.close(WEDNESDAY)
    page.goto(f"{served.base_url}/")
    expect(page.locator(".level").first).to_have_text("1,050.00")
    page.locator(".pointer").click(position={"x": 2, "y": 50})
    expect(page.get_by_label("Day", exact=True)).to_have_value(MONDAY)
    page.get_by_label("As of").fill(str(known))
    page.keyboard.press("Enter")
    expect(page.locator(".level").first).to_have_text("1,025.00")
    page.get_by_role("link", name="Back to now").click()
    expect(page.locator(".level").first).to_have_text("1,050.00")


def test_holdings_are_searched_and_the_schedule_and_margin_list_are_shown(served, market, page):
    market.ledger.apply(OFFERING)
    margin = [
        (TUESDAY, "1001", 0, 300, 100, 0, 0)
    ]  # a long balance of 300 in 1,000 listed shares is over 20%
    market.ledger.import_margin(
        csv_file("date,code,short_balance,long_balance,volume,new_short,new_long", margin)
    )
    page.goto(f"{served.base_url}/#constituents")
    page.get_by_label("Search").fill("見本１００２")
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(row(page, "見本1002")).to_contain_text("73.17%")  # 3,000,000 ÷ 4,100,000
    open_screen(page, "Schedule")
    expect(row(page, "public offering").first).to_contain_text(WEDNESDAY)
    open_screen(page, "Margin")
    expect(row(page, "見本1001").first).to_contain_text("30.00%")


def test_names_and_reasons_stay_text(served, market, page):
    market.list("1003", "prime", MONDAY, name=MARKUP, adjust_on=WEDNESDAY, reason=MARKUP, base_price=1000)
    market.close(WEDNESDAY)
    market.send("set_four_eyes", required=True, reason="going live")
    proposal = (
        market.ledger.acting_as(MARKUP).apply(OFFERING | {"date": WEDNESDAY, "reason": MARKUP}).proposal
    )
    views = "indices constituents approvals securities journal judgements history?code=1003"
    for view in (*views.split(), f"event?position={proposal}"):
        page.goto(f"{served.base_url}/#{view}")
        expect(page.locator("main")).to_have_attribute("data-view", view.partition("?")[0])
        expect(page.locator("main")).to_contain_text(MARKUP)
        expect(page.locator("main img, main b")).to_have_count(0)


def test_a_live_level_is_marked_indicative_and_a_stalled_feed_shows(served, operator, clock, page):
    served.post("/v1/live/prices", json={"date": WEDNESDAY, "trades": {"1001": 1200}}, headers=operator)
    page.goto(f"{served.base_url}/")
    expect(page.locator(".live").first).to_have_text("1,050.00 indicative 09:00:00")
    clock.advance(75)
    expect(page.locator(".live").first).to_have_text("1,050.00 stalled 09:00:00")


def test_where_reads_need_a_token_the_console_asks_for_one(market, page):
    _, secret = market.ledger.issue_token("auditor", ["reader"])
    with serving(Service(market.ledger, open_reads=False)) as served:
        response = page.goto(f"{served.base_url}/")
        assert "default-src 'none'" in response.headers["content-security-policy"]
        for token, shown in (("kijun_wrong", "unknown or revoked"), (secret, "No live prices yet")):
            page.get_by_label("Token").fill(token)
            page.keyboard.press("Enter")
            expect(page.locator("main")).to_contain_text(shown)


def test_the_console_comes_back_by_itself_after_an_outage(served, page):
    page.route("**/v1/status*", lambda route: route.fulfill(status=503, body="not JSON"), times=1)
    page.goto(f"{served.base_url}/")
    expect(page.get_by_role("alert")).to_contain_text("out of reach")
    expect(page.locator("#standing")).to_contain_text(TUESDAY)


def test_the_journal_is_filtered_sorted_and_saved_without_formulas(served, market, page):
    market.ledger.apply(
        [OFFERING | {"reason": '=HYPERLINK("x")'}, OFFERING | {"code": "1002", "reason": "増資"}]
    )
    page.goto(f"{served.base_url}/#journal")
    page.get_by_label("Type").select_option("change_shares")
    press(page, "Filter")
    expect(page.locator("tbody tr")).to_contain_text(["見本1002", "見本1001"])
    expect(page.locator("tbody tr")).to_have_count(2)
    press(page, "Code")
    assert [(each["code"], each["reason"]) for each in saved_rows(page)] == [
        ("1001", """'=HYPERLINK("x")"""),
        ("1002", "増資"),
    ]


def test_returns_and_pro_forma_holdings_are_shown(served, market, page):
    market.ledger.apply(OFFERING)
    page.goto(f"{served.base_url}/#returns?index=prime&since={MONDAY}")
    expect(row(page, TUESDAY).first).to_contain_text("+2.50%")
    open_screen(page, "Constituents")
    page.get_by_role("link", name="Pro forma").click()
    expect(row(page, "1,000 → 2,000")).to_contain_text("42.3077%")  # 2,200,000 ÷ 5,200,000


def test_a_corrected_day_is_marked(served, market, page):
    market.send(
        "correct_prices", date=TUESDAY, prices={"1001": 1200}, adjust_on=WEDNESDAY, reason="a wrong close"
    )
    market.close(WEDNESDAY)
    page.goto(f"{served.base_url}/#indices?date={TUESDAY}")
    expect(page.locator(".chart .corrected")).to_have_count(1)
    expect(row(page, "1,050.00").first).to_contain_text("1,025.00")  # as replayed, and as published
    page.goto(f"{served.base_url}/#family?date={TUESDAY}")
    expect(row(page, "prime").first).to_contain_text(f"Corrected on {WEDNESDAY}")


def test_a_japanese_phone_gets_japanese_until_the_switch_is_pressed(served, new_page):
    page = new_page("ja-JP", viewport={"width": 360, "height": 740})
    page.goto(f"{served.base_url}/")
    press(page, "メニュー")
    open_screen(page, "構成銘柄")
    expect(row(page, "見本1001")).to_be_visible()
    press(page, "English")
    expect(page.locator("h2")).to_have_text("Constituents")


def test_every_screen_of_the_menu_opens_and_fits_a_phone(sign_in, market):
    market.price(WEDNESDAY)
    page = sign_in("入力係", "operator")
    screens = page.locator("nav a").evaluate_all("links => links.map((link) => link.hash.slice(1, -1))")
    assert {"today", "downloads"} < set(screens)
    page.set_viewport_size({"width": 360, "height": 740})
    for screen in screens:
        assert page.evaluate(VISIT, screen) == {"width": 360, "problem": None}, screen
