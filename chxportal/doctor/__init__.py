"""`chxportal doctor`: checks a venue from this machine, and changes none of its data."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from chxportal.doctor import clock, database, keys, mail, processes, redis
from chxportal.doctor.findings import Finding, Level, cause_of, failure, skipped

DATABASE, REDIS = "the database", "Redis"


class Check(NamedTuple):
    """One check. It is skipped unless earlier ones, by their `proves`, showed that all it `needs` works."""

    subject: str
    run: Callable[[], Iterator[Finding]]
    needs: tuple[str, ...] = ()
    proves: str = ""


def _checks(mail_to: str) -> list[Check]:
    return [
        Check("Database", database.check, proves=DATABASE),
        Check("Database", database.check_shards, (DATABASE,)),
        Check("Operators", database.check_operators, (DATABASE,)),
        Check("Redis", redis.check, proves=REDIS),
        Check("Mail", partial(mail.check, mail_to)),
        Check("Clock", clock.check, (DATABASE,)),
        Check("Clock", clock.check_against_redis, (REDIS,)),
        Check("Keys", keys.check),
        Check("Keys", keys.check_stored_secrets, (DATABASE,)),
        Check("Processes", processes.check, (DATABASE, REDIS)),
        Check("Processes", processes.check_backlog, (DATABASE,)),
        Check("Address", processes.check_address),
    ]


def examine(mail_to: str = "") -> Iterator[tuple[str, Finding]]:
    """Each finding with its subject. A check that needs a failed server is skipped, so a cause shows once."""
    working: set[str] = set()
    for check in _checks(mail_to):
        missing = [name for name in check.needs if name not in working]
        findings = [skipped(missing[0])] if missing else _run(check)
        if all(finding.level != Level.FAILED for finding in findings):
            working.add(check.proves)
        yield from ((check.subject, finding) for finding in findings)


def _run(check: Check) -> list[Finding]:
    findings: list[Finding] = []
    try:
        findings.extend(check.run())
    except Exception as error:  # a server that goes away in the middle must not hide the other findings
        findings.append(
            failure(
                f"The check broke off: {cause_of(error)}.", "Mend that, and run `chxportal doctor` again."
            )
        )
    return findings
