"""Identity, accounts, records and spreadsheets in a real browser, with axe on each page."""

import io

import openpyxl

from accounts.models import TradingAccount
from core import outbox
from core.models import Mail
from mtp.models import Request
from tests.browsing import Inspector
from tests.cast import PASSWORD, link_in, totp_code
from tests.mtp.filing import groups_on


def press(page, name):
    page.get_by_role("button", name=name).click()


def attach(page, label, name, content):
    page.get_by_label(label).set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )


def test_an_invited_principal_joins_and_sets_up_a_second_factor(visit, cast, settings):
    inspector = Inspector()
    page = visit(cast.ops, "/invitations/new/")
    page.get_by_label("E-mail address").fill("new@example.com")
    page.get_by_label("Firm", exact=True).select_option(label="Alpha")
    page.get_by_label("Authorized principal").check()
    inspector.audit(page, "invite")
    press(page, "Send the invitation")
    inspector.audit(page, "invitations")
    press(page, "Sign out")

    settings.STRICT_SIGN_IN = True
    inspector.tour(page, reset="/accounts/password/reset/", accept=link_in(Mail.objects.get()))
    for label, value in {"Your full name": "New Principal", "Username": "new", "Password": PASSWORD}.items():
        page.get_by_label(label).fill(value)
    press(page, "Accept")

    def sign_in():
        page.get_by_label("Username").fill("new")
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Sign in")

    inspector.audit(page, "sign-in")
    sign_in()
    inspector.audit(page, "two-factor-setup")
    page.get_by_label("Authenticator code").fill(totp_code(page.inner_text("#totp-key")))
    press(page, "Switch it on")
    recovery = page.inner_text("#recovery-codes").split()
    inspector.audit(page, "recovery-codes")
    press(page, "Sign out")
    sign_in()
    inspector.audit(page, "two-factor")
    page.get_by_label("Code").fill(recovery[0])
    press(page, "Sign In")
    inspector.tour(
        page,
        security="/security/",
        two_factor_index="/accounts/2fa/",
        password="/accounts/password/change/",
        confirm_access="/accounts/reauthenticate/",
        users="/users/",
        remove_user=f"/users/{cast.trader.user.appointments.get().pk}/remove/",
    )
    assert inspector.faults == []


def test_accounts_are_loaded_and_grouped_from_the_templates(visit, cast):
    inspector = Inspector()

    def filled(page, *rows):
        with page.expect_download() as download:
            page.get_by_text("Download the Excel template").click()
        book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
        for row in rows:
            book.active.append(row)
        book.save(output := io.BytesIO())
        attach(page, "Your file", "filled.xlsx", output.getvalue())

    page = visit(cast.ops, "/load/accounts/")
    filled(page, ["0123", "1001"], ["NA", "9999"])
    press(page, "Preview")
    assert "Row 3, Permit: There is no permit 9999" in page.inner_text(".error-summary")
    inspector.audit(page, "load-errors")
    filled(page, ["0123", "1001"], ["NA", 1001, "North America"])
    press(page, "Preview")
    inspector.audit(page, "load-preview")
    press(page, "Load these accounts")
    assert TradingAccount.objects.get(symbol="NA").description == "North America"

    page = visit(cast.alpha, "/requests/enable/from-file/")
    inspector.audit(page, "enable-from-file")
    filled(page, ["One", "0123", "Cancel Resting"], [None, "na"])
    press(page, "Continue")
    inspector.audit(page, "enable-filled")
    press(page, "Continue")
    page.get_by_label("I am an authorized principal").check()
    page.get_by_label("Your full name").fill("Alpha Principal")
    page.get_by_label("Your title").fill("Compliance Officer")
    press(page, "Sign and file")
    with page.expect_download() as download:
        page.get_by_text("Download as PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    assert Request.objects.get().groups == [{"id": None, "default_action": "O", "accounts": ["0123", "NA"]}]
    assert inspector.faults == []


def test_a_paper_form_and_the_records_that_follow(visit, cast, settings):
    inspector = Inspector()
    page = visit(cast.ops, "/requests/paper/")
    page.get_by_label("Firm").select_option(label="Alpha")
    page.get_by_label("Request to enable").check()
    press(page, "Continue")
    page.get_by_label("Other accounts").fill("AAAA BBBB")
    page.get_by_label("Cancel both").check()
    press(page, "Continue")
    page.get_by_label("Name of the principal").fill("Alpha Principal")
    page.get_by_label("Their title").fill("Compliance Officer")
    page.get_by_label("When the exchange received it").fill("2013-11-27T09:15")
    attach(page, "Scan of the signed form", "scan.pdf", b"%PDF-1.4")
    inspector.audit(page, "paper")
    press(page, "Enter this form")
    inspector.audit(page, "paper-request")
    page = visit(cast.ops2, "/queue/")
    press(page, "Approve")
    assert groups_on("2013-11-29") == ["AAAA BBBB B"]

    firm = visit(cast.alpha, "/account-requests/new/")
    firm.get_by_label("What is it for?").fill("A new customer")
    press(firm, "Send the request")
    firm.goto("/sublevels/new/")
    for label, value in {"Account": "AAAA", "Sublevel": "7", "What it stands for": "Customer 7"}.items():
        firm.get_by_label(label, exact=True).fill(value)
    press(firm, "Save")
    inspector.audit(firm, "sublevels")
    inspector.tour(
        firm,
        mtp_check="/mtp-check/?on=2013-11-29&incoming=AAAA&resting=BBBB&incoming_sublevel=7",
        audit="/audit/",
    )

    settings.DEMO = True
    outbox.sweep()
    inspector.tour(
        page,
        account="/trading-accounts/AAAA/?on=2013-11-29",
        close="/trading-accounts/AAAA/close/",
        permits="/permits/",
        account_requests="/account-requests/",
        mailbox="/demo/mailbox/",
        outbox="/outbox/",
        refused_mail="/outbox/refused/",
        calendar="/calendar/",
        bulletins="/bulletins/",
        admin="/admin/",
        admin_list="/admin/accounts/tradingaccount/",
        admin_form=f"/admin/accounts/user/{cast.alpha.user.pk}/change/",
    )
    assert inspector.faults == []
