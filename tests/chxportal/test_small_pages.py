"""No page grows with a table that can be large, or with what was posted to it."""

import re

import pytest
from django import forms
from django.template.loader import render_to_string
from django.urls import reverse

from accounts.models import Firm, Permit, TradingAccount
from core.pickers import MAX_OPTIONS, RecordField
from market.models import Order, Security
from tests.mtp.pages import carried

TICKET = {"client_order_id": "t1", "symbol": "XYZ", "side": "buy", "qty": "100", "type": "limit"}
TICKET |= {"price": "10.00", "tif": "day", "capacity": "principal"}


@pytest.fixture
def crowd(cast):
    many = range(1, 3 * MAX_OPTIONS)
    permit = cast.alpha.firm.permits.get()
    Firm.objects.bulk_create(Firm(name=f"Firm {n}") for n in many)
    Permit.objects.bulk_create(Permit(firm=cast.alpha.firm, number=f"P{n}") for n in many)
    TradingAccount.objects.bulk_create(
        TradingAccount(permit=permit, symbol=f"A{n}", chx_only_default=True) for n in range(1200)
    )
    Security.objects.bulk_create(Security(symbol=f"S{n}", name="Sample") for n in many)


def test_no_form_lists_a_large_table(cast, crowd):
    for person, names in (
        (cast.alpha, ["market:ticket", "market:cross", "mtp:enable", "accounts:ask_for_account"]),
        (cast.ops, ["mtp:paper_start", "accounts:audit", "accounts:invite", "market:cancel"]),
    ):
        for name in names:
            page = person.web.get(reverse(name))
            assert (name, page.status_code, len(page.content) < 20_000) == (name, 200, True)


def test_among_many_accounts_the_tickets_is_typed(host, cast, crowd):
    ticket = reverse("market:ticket")
    assert "DDDD is not one of the firm" in cast.alpha.web.post(ticket, TICKET | {"account": "dddd"}).text
    cast.alpha.web.post(ticket, TICKET | {"account": " a599 "})
    assert Order.objects.get().account == "A599"


class FirmForm(forms.Form):
    firm = RecordField(Firm.objects.all(), named_by="name")


def test_among_many_firms_one_is_typed_and_a_typed_number_is_no_primary_key(cast, crowd):
    alpha = cast.alpha.firm
    assert 'name="firm_name" value="Alpha"' in str(FirmForm({"firm": alpha.pk})["firm"])
    for data in ({"firm": alpha.pk}, {"firm_name": " alpha "}):
        form = FirmForm(data)
        assert form.is_valid()
        assert form.cleaned_data == {"firm": alpha}
    for typed in (str(alpha.pk), "Firm", "A\0"):
        assert FirmForm({"firm_name": typed}).errors["firm"][0].startswith("There is no firm")


def test_a_typed_firm_is_carried_through_a_confirmation(host, cast, crowd):
    path = reverse("market:cancel")
    asked = cast.ops.web.post(path, {"firm_name": "delta", "reason": "A runaway program"})
    again = cast.ops.web.post(path, carried(asked))
    assert "<dd>Delta</dd>" in again.text


@pytest.mark.parametrize("name", [*TICKET, "account", "flags", "sublevel", "expires"])
def test_a_huge_value_is_not_repeated_whole(cast, redis_server, name):
    page = cast.alpha.web.post(reverse("market:ticket"), TICKET | {"account": "NONE", name: '"' * 2_000_000})
    assert ("There is a problem" in page.text, len(page.content) < 40_000) == (True, True)


def test_a_text_that_is_a_little_too_long_is_shown_whole_to_be_shortened():
    class NoteForm(forms.Form):
        note = forms.CharField(max_length=5_000, widget=forms.Textarea)

    assert "x" * 9_000 in str(NoteForm({"note": "x" * 9_000}))


def test_the_error_summary_counts_what_it_leaves_out():
    form = forms.Form({})
    form.add_error(None, [f"Fault {n}." for n in range(500)])
    items = re.findall(
        "<li>(.*)</li>",
        render_to_string("components/error_summary.html", {"form": form}).replace("</li>", "</li>\n"),
    )
    assert items[119:] == ["Fault 119.", "There are 380 more."]
