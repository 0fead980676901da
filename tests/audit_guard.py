"""Fails any test in which the product writes an audit row that has no sentence, or does not fit it."""

import json
from types import SimpleNamespace

import pytest

FAULTS = pytest.StashKey[list[str]]()
STAFF = SimpleNamespace(firm_id=None, is_staff=True)


def fault_of(actor, change):
    """What is wrong with the sentence of the change's row, if anything. Tests' own codes need none."""
    from django.core.serializers.json import DjangoJSONEncoder

    from core.audit_sentences import Entry, exact_sentence
    from core.models import AuditRow

    before, after = json.loads(json.dumps([change.before, change.after], cls=DjangoJSONEncoder))
    row = AuditRow(actor=actor.name, acting_for=actor.firm_id, action=change.action, subject=change.subject)
    row.before, row.after = before, after
    try:
        if not change.action.startswith("test."):
            exact_sentence(Entry(row, STAFF))
    except Exception as error:
        return f"The audit action {change.action} needs a sentence in its app's sentences.py: {error!r}"
    return None


@pytest.fixture(scope="session", autouse=True)
def checking_audit_rows(pytestconfig):
    """Faults are noted and not raised, since the row may be written by another thread."""
    from core import audit

    faults, record_all = pytestconfig.stash.setdefault(FAULTS, []), audit.record_all

    def checked(actor, changes):
        one_of_each = {change.action: change for change in changes}.values()
        faults.extend(filter(None, (fault_of(actor, change) for change in one_of_each)))
        record_all(actor, changes)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(audit, "record_all", checked)
        yield faults


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    faults = item.config.stash.get(FAULTS, [])
    found, faults[:] = sorted(set(faults)), []
    if found:
        pytest.fail("\n".join(found), pytrace=False)
    return result
