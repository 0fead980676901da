"""The expected values are those that systemd 252 reads from the same lines."""

import pytest

from chxportal.folder import CannotRun
from chxportal.launch import env_file


def read(tmp_path, content):
    file = tmp_path / "venue.env"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return env_file.read(file)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("A=$HOME${B}`c`", "$HOME${B}`c`"),
        ("A=redis://h/0?db=3&health_check_interval=30", "redis://h/0?db=3&health_check_interval=30"),
        ("A=#one#two", "#one#two"),
        ("A='one # two'", "one # two"),
        ("  A = CHX Portal <portal@example.com>\t\r", "CHX Portal <portal@example.com>"),
        ('A="say \\"it\\" \\$5 \\n"', 'say "it" $5 \\n'),
        ("A=' \\n$ '", " \\n$ "),
        ("A=it's\\ a\\\\b", "it's a\\b"),
        ("A=first\nA=last", "last"),
        ("A=", ""),
    ],
)
def test_a_value_is_read_as_systemd_reads_it(tmp_path, line, value):
    assert read(tmp_path, f"# a comment\n; another\n\n{line}\n") == {"A": value}


@pytest.mark.parametrize(
    "line",
    [
        "export A=hush",
        "hush",
        "A='hush",
        'A="hush" # why',
        "A=hush # why",
        "A=hush\\",
        "# hush \\",
        "1A=hush",
    ],
)
def test_a_doubtful_line_is_refused_by_number_and_not_shown(tmp_path, line):
    with pytest.raises(CannotRun, match="Line 2 of") as refusal:
        read(tmp_path, f"B=1\n{line}\nC=2\n")
    assert "hush" not in str(refusal.value).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A=1".encode("utf-16"), "must be UTF-8"),
        ("A=1".encode("utf-8-sig"), "no byte order mark"),
        ("A=é".encode("latin-1"), "must be UTF-8"),
        (b"#" * 65_537, "over 65,536 bytes"),
    ],
    ids=["utf-16", "mark", "latin-1", "large"],
)
def test_a_file_that_is_not_plain_settings_is_refused(tmp_path, content, message):
    with pytest.raises(CannotRun, match=message):
        read(tmp_path, content)
