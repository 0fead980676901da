"""What a user does in the demo's pages, step by step."""

import re

from playwright.sync_api import expect

expect.set_options(timeout=20_000)


def press(page, name):
    page.get_by_role("button", name=name).click()


def sign(page, button):
    page.get_by_label("I am an authorized principal").check()
    page.get_by_label("Your full name").fill("Firm Principal")
    page.get_by_label("Your title").fill("Compliance Officer")
    press(page, button)


def file_request(page, takes_effect):
    press(page, "Continue")
    expect(page.locator("main")).to_contain_text(f"takes effect on {takes_effect}, 06:00 CT")
    sign(page, "Sign and file")
    page.wait_for_url("**/receipt/")
    return re.search(r"/requests/(\d+)/", page.url)[1]


def place(page, account, side):
    page.goto("/ticket/")
    page.get_by_label("Account", exact=True).select_option(account)
    page.get_by_label("Symbol").fill("XYZ")
    page.get_by_label("Side").select_option(side)
    page.get_by_label("Shares", exact=True).fill("100")
    page.get_by_label("Limit price").fill("10.00")
    press(page, "Place the order")
    page.wait_for_url("**/orders/*/")


def pair(page):
    place(page, "BBBB", "sell")
    place(page, "AAAA", "buy")
    return page.locator("main")


def jump_to(page, day):
    press(page, "Jump to the next trading day")
    expect(page.locator(".demo-banner")).to_contain_text(day)


def open_section(page, name):
    page.get_by_role("navigation", name="Main").get_by_role("link", name=name).click()
