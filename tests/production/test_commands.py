"""`create_operator` and `backup`, at a terminal, in a script, and in a shell without the venue's settings."""

import os
import pty
import select
import sqlite3
import subprocess
from contextlib import closing

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from tests.production.first_day import PASSWORD, Installation


@pytest.fixture
def venue(tmp_path):
    return Installation(tmp_path, DATABASE_URL="", REDIS_URL="")


def users(venue):
    with closing(sqlite3.connect(venue.folder / "data/portal.sqlite3")) as database:
        return database.execute("SELECT username, email, password FROM accounts_user").fetchall()


def at_a_terminal(venue, arguments, dialogue):
    """Types each answer once its prompt shows. Returns the exit status and all that the screen showed."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        **venue.options(arguments, {}), stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True
    )
    os.close(theirs)

    def read():
        assert select.select([ours], [], [], 180)[0], screen
        try:
            return os.read(ours, 4096).decode()
        except OSError:  # how Linux says that the other end has closed
            return ""

    screen = ""
    try:
        for prompt, answer in dialogue:
            seen = len(screen)
            while not screen[seen:].endswith(prompt):
                screen += (more := read())
                assert more, screen
            os.write(ours, answer.encode())
        while more := read():
            screen += more
        return process.wait(30), screen
    finally:
        process.kill()
        os.close(ours)


def test_at_a_terminal_the_address_is_asked_for_and_the_password_twice(venue):
    dialogue = [
        ("E-mail address: ", "desk\n"),
        ("E-mail address: ", "desk@example.com\n"),
        ("Password: ", "short\n"),
        ("Password: ", f"{PASSWORD}t\n"),
        ("Password again: ", f"{PASSWORD}\n"),
        ("Password: ", f"{PASSWORD}\n"),
        ("Password again: ", f"{PASSWORD}\n"),
    ]
    status, screen = at_a_terminal(venue, ["create_operator", "desk"], dialogue)
    assert status == 0, screen
    assert screen.startswith(f"Setting up a new venue in the SQLite file {venue.folder}/data/portal.sqlite3.")
    for said in ("Enter a valid email address", "too short", "The two passwords differ"):
        assert said in screen
    assert PASSWORD not in screen
    ((name, address, stored),) = users(venue)
    assert (name, address) == ("desk", "desk@example.com")
    assert PBKDF2PasswordHasher().verify(PASSWORD, stored)

    status, screen = at_a_terminal(venue, ["create_operator", "desk"], [])
    assert (status, "already exists" in screen, "Password" in screen) == (1, True, False)
    status, screen = at_a_terminal(venue, ["create_operator", "other"], [("E-mail address: ", "\x04")])
    assert (status, "No user was made" in screen, len(users(venue))) == (1, True, 1)


@pytest.mark.parametrize(
    ("arguments", "password", "message"),
    [
        (["desk"], "", "too short"),
        (["desk"], "x" * 1001, "at most 1,000 characters"),
        (["desk", "--email=desk"], PASSWORD, "valid email address"),
        (["two words"], PASSWORD, "valid username"),
    ],
    ids=["no password", "long password", "address", "name"],
)
def test_a_refused_operator_leaves_no_database_behind(venue, arguments, password, message):
    done = venue.run("create_operator", *arguments, input=password)
    assert (done.returncode, message in done.stderr) == (1, True), done.stderr
    assert not (venue.folder / "data/portal.sqlite3").exists()


def test_a_shell_without_the_venues_settings_is_told_which_database_it_has(venue):
    database, copy = f"SQLite file {venue.folder}/data/portal.sqlite3", venue.folder / "copy"
    done = venue.run("backup", copy)
    assert (done.returncode, f"No venue is in the {database}" in done.stderr) == (1, True), done.stderr
    assert not (venue.folder / "data").exists()

    done = venue.run("create_operator", "desk", input=f"{PASSWORD}\n")
    assert f"Setting up a new venue in the {database}" in done.stderr
    assert (done.returncode, "desk has no e-mail address" in done.stderr) == (0, True)

    done = venue.run("backup", copy)
    assert (done.returncode, f"No venue has ever run on the {database}" in done.stderr) == (1, True)
    assert not copy.exists()
    assert database in venue.run("backup", copy, "--even-if-unused").stdout
    assert copy.exists()


def test_the_environment_wins_over_the_file_and_that_is_said(venue):
    done = venue.run("backup", "copy", CHX_DATA_DIR=str(venue.folder / "other"))
    assert f"CHX_DATA_DIR is taken from the environment, and not from {venue.file}" in done.stderr
    assert f"{venue.folder}/other/portal.sqlite3" in done.stderr
    venue.file.unlink()
    done = venue.run("backup", "copy")
    assert (done.returncode, done.stderr) == (78, f"Cannot read {venue.file}: No such file or directory.\n")
