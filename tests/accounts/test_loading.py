"""Loading reference data from spreadsheets, with its preview and its faults."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from accounts.models import Firm, Permit, TradingAccount
from core import audit
from core.models import AuditRow, OutboxRow
from market.models import Security


@pytest.fixture
def load(cast, tmp_path, capsys):
    def load(kind, text, *options):
        (tmp_path / "file").write_text(text)
        call_command("load", kind, tmp_path / "file", *options)
        return capsys.readouterr().out.splitlines()[-1]

    return load


def test_each_kind_loads_is_audited_and_can_be_loaded_again(load):
    firms = "Firm,Permit\nSociété Ünique,2001\nsociété ünique,2002\nALPHA,p-7\n"
    assert load("firms", firms, "--preview") == "Preview only: 1 firm added, 3 trading permits added."
    assert Permit.objects.count() == 3
    load("firms", firms)
    assert Permit.objects.get(number="P-7").firm.name == "Alpha"
    assert Firm.objects.get(name="Société Ünique").permits.count() == 2
    assert load("firms", firms) == "Loaded: 3 rows already so."

    accounts = "Account,Permit,Description\nna,2001,\nTRUE,2001,x\n0123,2002,\nAAAA,1001,House\n"
    assert load("accounts", accounts) == "Loaded: 3 trading accounts added, 1 trading account changed."
    assert list(
        TradingAccount.objects.filter(permit__number__startswith="2").values_list("symbol", flat=True)
    ) == ["0123", "NA", "TRUE"]
    assert AuditRow.objects.first().before["description"] == ""

    load("securities", "Symbol,Name,Round lot,Listed\nbrk.a,Berkshire,1,Yes\nNA,National,,\n")
    assert list(Security.objects.values_list("symbol", "round_lot", "listed")) == [
        ("BRK.A", 1, True),
        ("NA", 100, False),
    ]
    assert OutboxRow.objects.filter(topic="market.securities_changed").exists()
    assert audit.verify()[0] == 10


@pytest.mark.parametrize(
    ("kind", "text", "faults"),
    [
        (
            "firms",
            "Firm,Permit\nNew,9\nNew,1001\n,8\nOther,9",
            [
                "Row 3, Permit: Permit 1001 belongs to Alpha",
                "Row 4, Firm: It is empty",
                "Row 5, Permit: 9 is in row 2 too",
            ],
        ),
        (
            "accounts",
            "Account,Permit,Firm\nGOOD,1001\nA_B,1001\nX,7\nDDDD,1001\nY,1001,Delta",
            [
                "Row 3, Account: “A_B”",
                "Row 4, Permit: There is no",
                "Row 5, Account: DDDD is already",
                "Row 6, Firm",
            ],
        ),
        (
            "securities",
            "Symbol;Name;Round lot;Listed\nOK;Fine\nA;A;1.000\nB;B;0\nC;C;;maybe",
            ["Row 3, Round lot", "Row 4, Round lot", "Row 5, Listed"],
        ),
    ],
)
def test_every_fault_is_named_and_nothing_is_loaded(load, kind, text, faults):
    with pytest.raises(CommandError) as refusal:
        load(kind, text)
    lines = str(refusal.value).splitlines()[1:]
    assert [line[: len(start)] for line, start in zip(lines, faults, strict=True)] == faults
    assert (Permit.objects.count(), TradingAccount.objects.count(), Security.objects.count()) == (3, 5, 0)


def test_a_preview_is_checked_again_when_it_is_confirmed_and_only_by_its_operator(cast):
    def preview():
        file = SimpleUploadedFile("a.csv", b"Account,Permit\nNEW1,1001\nNEW2,1001")
        text = cast.ops.web.post("/load/accounts/", {"file": file}).text
        return {"previewed": re.search(r'name="previewed" value="(\w+)"', text)[1]}

    assert [who.web.get("/load/accounts/").status_code for who in (cast.alpha, cast.regulator)] == [403, 403]
    confirm = preview()
    assert "Choose the file again" in cast.ops2.web.post("/load/accounts/", confirm).text
    TradingAccount.objects.create(symbol="NEW2", permit=cast.delta.firm.permits.get())
    assert "Row 3, Account" in cast.ops.web.post("/load/accounts/", confirm).text
    assert not TradingAccount.objects.filter(symbol="NEW1").exists()
