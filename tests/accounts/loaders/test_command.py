"""The `load` command: what it prints, its options, its progress, and all or nothing."""

import io
from datetime import date

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from accounts.actors import SYSTEM
from core import audit, audit_backlog
from core.models import AuditBacklog, AuditRow
from core.tables import loading, progress, writing
from market.models import Security

HEADER, FOOTER = "Symbol|Security Name|Market Category|Test Issue\n", "File Creation Time: 0721202521:31|||\n"


def directory(*symbols, footer=FOOTER):
    return HEADER + "".join(f"{each}|{each} Inc.|G|N\n" for each in symbols) + footer


@pytest.fixture
def run(cast, tmp_path):
    """Returns standard output and standard error together, as a terminal would show them."""

    def run(text, *options):
        (tmp_path / "file").write_text(text)
        run.output = io.StringIO()
        call_command("load", "securities", tmp_path / "file", *options, stdout=run.output, stderr=run.output)
        return run.output.getvalue()

    return run


def ended():
    return dict(Security.objects.exclude(last_trading_day=None).values_list("symbol", "last_trading_day"))


def test_a_preview_gives_notes_and_then_what_is_new_changed_and_gone(run):
    run(directory("AAA", "BBB"))
    lines = run(
        directory("AAA", "CCC", "CUT", footer="").replace("AAA Inc.", "Renamed"), "--preview"
    ).splitlines()
    assert "cut short" in lines[0]
    assert lines[-6:-2] == [
        "Change security AAA (name: AAA Inc. → Renamed)",
        "Add security CCC (name: CCC Inc.; round lot: 100; directory: nasdaqlisted)",
        "Gone BBB (BBB Inc.)",
        "Preview only: 1 security changed, 1 security added, 1 gone from the file.",
    ]


def test_a_refusal_comes_with_the_notes_or_with_the_options_that_settle_it(run):
    with pytest.raises(CommandError, match="Row 2, Round lot"):
        run("Symbol,Name,Round lot,Sector\nA,A,0,Oil\n")
    assert "“Sector”" in run.output.getvalue()
    with pytest.raises(CommandError, match="--mixed-case cqs"):
        run("Symbol,Name\nBCpC,Notes\n")
    run("Code,Name\nBCpC,Notes\n", "--mixed-case", "cqs", "--column", "Symbol=A")
    assert Security.objects.get().symbol == "BC$C"


def test_trading_ends_only_by_the_option(run):
    run(directory("AAA", "BBB", "CCC"))
    assert "--end-gone" in run(directory("AAA"))
    assert "would end in 2" in run(directory("AAA"), "--preview", "--end-gone")
    assert ended() == {}
    run(directory("AAA"), "--end-gone", "bbb")
    assert ended() == {"BBB": date(2013, 11, 27)}
    run(directory("AAA"), "--end-gone")
    assert set(ended()) == {"BBB", "CCC"}


@pytest.mark.parametrize(("options", "refusal"), [([], "cut short"), (["AAA"], "Not gone from this file")])
def test_a_doubtful_ending_is_refused_before_anything_is_loaded(run, options, refusal):
    run(directory("AAA", "BBB"))
    with pytest.raises(CommandError, match=refusal):
        run(directory("AAA", "NEW", footer=""), "--end-gone", *options)
    assert (ended(), Security.objects.count()) == ({}, 2)


def test_a_large_load_shows_each_stage_unless_it_is_told_to_be_quiet(run):
    large = directory(*(f"S{n}" for n in range(2500)))
    assert "Checking the rows" not in run(large, "--preview", "--verbosity", "0")
    output = run(large)
    for stage in ("Checking the rows", "Saving", "Adding to the audit trail"):
        assert f"{stage}: 100%" in output
    assert run(large.replace("Inc.", "Corp.")).endswith("Loaded: 2,500 securities changed.\n")
    assert Security.objects.filter(name__endswith="Corp.").count() == 2500
    assert audit.verify()[0] == 2 * 2501


def test_a_load_that_fails_half_way_leaves_nothing(cast, monkeypatch):
    def fail_once_some_are_written(reported):
        if reported.stage == loading.SAVING and reported.done:
            assert Security.objects.count() == 2
            raise OperationalError

    monkeypatch.setattr(writing, "ROWS_PER_STATEMENT", 2)
    monkeypatch.setattr(audit_backlog, "CHANGES_PER_BATCH", 2)
    with pytest.raises(OperationalError), progress.reported_to(fail_once_some_are_written):
        loading.load(SYSTEM, "securities", directory("A", "B", "C").encode())
    assert [model.objects.count() for model in (Security, AuditRow, AuditBacklog)] == [0, 0, 0]


def test_an_older_directory_needs_its_option_and_ends_only_what_is_named(run):
    run(directory("AAA", "NEW").replace("0721", "0722"))
    with pytest.raises(CommandError, match="--older load"):
        run(directory("AAA"))
    run(directory("AAA"), "--older", "load")
    with pytest.raises(CommandError, match="name the symbols"):
        run(directory("AAA"), "--older", "load", "--end-gone")
    assert ended() == {}


def test_the_tapes_spelling_ends_no_other_company(run):
    run(directory("AAA", "BCPC"))
    with pytest.raises(CommandError, match="Not gone from this file"):
        run(directory("AAA"), "--end-gone", "BCpC")
    assert ended() == {}
