"""Each export loads back with its meaning: into its own venue, an empty one, and one that has moved on."""

from datetime import date

import pytest
from django.apps import apps

from accounts.actors import SYSTEM
from accounts.models import Appointment, Firm, Permit, TradingAccount
from core import audit, clock
from core.tables import loading
from market.models import Security
from tests.loads import as_workbook, note
from tests.spreadsheets import Sheet, as_xlsx

ROUTES = {
    "lists": {
        "firms": ["/firms/", "/permits/"],
        "accounts": ["/trading-accounts/"],
        "securities": ["/securities/"],
    },
    "admin": {
        "firms": ["accounts.firm", "accounts.permit"],
        "accounts": ["accounts.tradingaccount"],
        "securities": ["market.security"],
    },
}


@pytest.fixture
def venue(cast):
    Firm.objects.create(name="=No Permit, Inc.", contact_name="Zoë", contact_phone="+1 312 555 0100")
    Firm.objects.filter(name="Alpha").update(contact_email="desk@example.com")
    Permit.objects.create(firm=cast.alpha.firm, number="0042", suspended_at=clock.now())
    Permit.objects.filter(number="1002").update(suspended_at=clock.now())
    TradingAccount.objects.filter(symbol="AAAA").update(closed_at=clock.now(), description="-1, “old”")
    TradingAccount.objects.filter(symbol="BBBB").update(chx_only_default=True)
    Security.objects.bulk_create(
        [
            Security(symbol="ABR$D", name="Preferred", round_lot=10, directory="otherlisted"),
            Security(symbol="NEW", name="+Plus", listed=True, first_trading_day=date(2013, 12, 2)),
            Security(symbol="OLD", name="Ended", last_trading_day=date(2013, 11, 1)),
        ]
    )
    return cast


def exported(cast, route):
    if route.startswith("/"):
        return cast.ops.web.get(route, {"format": "csv"}).content
    chosen = list(apps.get_model(route).objects.values_list("pk", flat=True))
    path = f"/admin/{route.replace('.', '/')}/"
    return cast.ops.web.post(path, {"action": "export_csv", "_selected_action": chosen}).content


def meaning():
    return [
        list(Firm.objects.values_list("name", "contact_name", "contact_phone", "contact_email")),
        [(each.number, each.firm.name, bool(each.suspended_at)) for each in Permit.objects.all()],
        [
            (each.symbol, each.permit.number, each.description, each.status, each.chx_only_default)
            for each in TradingAccount.objects.all()
        ],
        [each[1:] for each in Security.objects.values_list()],
    ]


def empty():
    for model in (Security, TradingAccount, Permit, Appointment, Firm):
        model.objects.all().delete()


@pytest.mark.parametrize("source", ROUTES)
@pytest.mark.parametrize("is_workbook", [False, True])
def test_exports_change_nothing_at_home_and_rebuild_an_empty_venue(venue, source, is_workbook):
    files = [(kind, exported(venue, route)) for kind, routes in ROUTES[source].items() for route in routes]
    if is_workbook:
        files = [(kind, as_workbook(data.decode("utf-8-sig"), ",")) for kind, data in files]
    before = meaning()
    for kind, data in files:
        plan = loading.load(SYSTEM, kind, data)
        assert plan.steps == []
        assert [each for each in plan.notes if not each.startswith("These columns are not used")] == []
    empty()
    for kind, data in [files[0], *files[2:]]:  # the firms' export has their permits too
        loading.load(SYSTEM, kind, data)
    assert meaning() == before
    assert audit.verify()


@pytest.mark.parametrize("route", ["/permits/", "accounts.permit"])
def test_an_export_of_permits_keeps_when_each_was_suspended(venue, route):
    data, before = (
        exported(venue, route),
        list(Permit.objects.values_list("number", "firm__name", "suspended_at")),
    )
    empty()
    assert "0042; row 4, 1002" in note(
        loading.load(SYSTEM, "firms", data), "Permits that are added as suspended"
    )
    assert list(Permit.objects.values_list("number", "firm__name", "suspended_at")) == before


def test_what_a_load_does_not_change_is_said(venue):
    files = {kind: exported(venue, routes[0]) for kind, routes in ROUTES["lists"].items()}
    Permit.objects.update(suspended_at=None)
    Permit.objects.filter(number="1003").update(suspended_at=clock.now())
    TradingAccount.objects.update(closed_at=None)
    TradingAccount.objects.filter(symbol="CCCC").update(closed_at=clock.now())
    Security.objects.update(last_trading_day=None)
    Security.objects.filter(symbol="ABR$D").update(last_trading_day=date(2013, 11, 26))
    before = meaning()
    plans = {kind: loading.load(SYSTEM, kind, data) for kind, data in files.items()}
    assert meaning() == before
    for kind, start, named in [
        ("firms", "Suspended in the file", "1002"),
        ("firms", "Suspended here", "1003"),
        ("accounts", "Closed in the file", "AAAA"),
        ("accounts", "Closed here", "CCCC"),
        ("accounts", "Suspended in the file", "DDDD"),
        ("accounts", "Open in the file", "WXYZ"),
        ("securities", "Last trading days that are not loaded", "OLD"),
        ("securities", "In the file, but trading here ends", "ABR$D"),
    ]:
        assert named in note(plans[kind], start)


def test_an_edited_export_changes_contacts_and_defaults(venue):
    firms = exported(venue, "/firms/").replace(b"desk@", b"floor@")
    (step,) = loading.load(SYSTEM, "firms", firms).steps
    assert step.summary == "contact e-mail address: desk@example.com → floor@example.com"
    loading.load(SYSTEM, "accounts", exported(venue, "/trading-accounts/").replace(b"open,yes", b"open,no"))
    assert not TradingAccount.objects.filter(chx_only_default=True).exists()
    assert Firm.objects.get(name="Alpha").contact_email == "floor@example.com"


def test_days_that_a_spreadsheet_made_dates_of_are_read(cast):
    rows = [["Symbol", "Name", "First trading day"], ["NEW", "New", date(2013, 12, 2)]]
    loading.load(SYSTEM, "securities", as_xlsx(Sheet(rows)))
    assert Security.objects.get().first_trading_day == date(2013, 12, 2)


def test_an_export_saved_with_us_dates_changes_nothing(venue):
    data = exported(venue, "/securities/")
    for year in (b"2013", b"13"):
        saved = data.replace(b"2013-12-02", b"12/2/" + year).replace(b"2013-11-01", b"11/1/" + year)
        plan = loading.load(SYSTEM, "securities", saved)
        assert saved != data and (plan.steps, plan.notes) == ([], [])


def test_a_preview_gives_a_time_in_words(cast):
    data = b"Account,Permit,Closed\nOLD,1001,2013-11-04 09:02:15.320097-06:00\n"
    (step,) = loading.preview(SYSTEM, "accounts", data).steps
    assert step.summary.endswith("closed at: Mon 4 Nov 2013, 09:02 CT")
