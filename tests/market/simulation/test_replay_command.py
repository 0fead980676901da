"""The command that replays a LOBSTER file."""

import pytest
from django.core.management import CommandError, call_command

from market import projections
from market.models import Trade

# Two offers, then an execution of each. The first passes over the head of the queue.
ROWS = """\
34200.1,1,11,100,100000,-1
34200.2,1,12,100,100000,-1
34200.3,4,12,10,100000,-1
34200.4,4,11,20,100000,-1
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "ABC_2012-06-21_message_1.csv"
    path.write_text(ROWS)
    return path


def test_it_reports_the_executions_reproduced(file, capsys):
    call_command("replay", file)
    printed = capsys.readouterr()
    assert "Reproduced 1 of 2 executions." in printed.out
    assert "100%" in printed.err


def test_a_malformed_row_is_named_by_its_line(file):
    file.write_text(ROWS + "34200.5,1,13,many,100000,1\n")
    with pytest.raises(CommandError, match=r"(?i)line 5.*many"):
        call_command("replay", file)


def test_it_plays_into_a_running_demo_and_no_real_venue(host, file, settings):
    with pytest.raises(CommandError, match="not a demo"):
        call_command("replay", file, live=True)
    settings.DEMO = True
    call_command("replay", file, live=True, speed=10)
    projections.catch_up()
    assert [(trade.symbol, trade.qty) for trade in Trade.objects.order_by("id")] == [("ABC", 10), ("ABC", 20)]
