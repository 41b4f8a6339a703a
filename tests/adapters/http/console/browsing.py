"""What a person does in the console, in the words that are on the screen."""

import csv

import pytest

playwright = pytest.importorskip("playwright.sync_api", reason="the console's tests need playwright")
expect = playwright.expect

MARKUP = '<img src=x onerror="alert(1)"><b>髙島&amp;</b>'


def row(page, text):
    return page.get_by_role("row").filter(has_text=text)


def tile(page, label):
    return page.locator(".tile").filter(has=page.get_by_text(label, exact=True)).locator("strong")


def open_screen(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def enter(page, **fields):
    for name, value in fields.items():
        page.get_by_label(name.replace("_", " ").capitalize()).first.fill(value)


def drop(page, name, text, encoding="utf-8"):
    """As from a file manager, and not through the chooser."""
    carry = """([name, bytes]) => {
        const carried = new DataTransfer();
        carried.items.add(new File([new Uint8Array(bytes)], name));
        return carried;
    }"""
    carried = page.evaluate_handle(carry, [name, list(text.encode(encoding))])
    page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": carried})


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button, exact=True).first.click()
    return download.value.path()


def saved_rows(page):
    with downloaded(page, "Download CSV").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
