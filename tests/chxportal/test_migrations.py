"""A migration does the same whenever a venue runs it, so it borrows little of today's code."""

import re

from django.db import connection

from core.models import AuditRow
from tests.docs.pages import ROOT

# Each module that a migration imports, and why a later change to it cannot alter an upgrade unseen.
BORROWED = {
    "bulletins.contacts": "a validator, which no migration calls",
    "core.compression": "it sets how PostgreSQL packs a column, and changes no value",
    "core.encryption": "a field's class, which tests/release opens each release's secrets with",
    "core.models": "an index's SQL, which is pinned below",
    "mtp.changes": "pinned by tests/mtp/test_backfill.py",
    "mtp.effects": "the same",
    "mtp.schedule.batched_queries": "the same",
    "mtp.schedule.provenance": "the same",
}


def test_migrations_import_only_what_is_accounted_for():
    sources = "\n".join(file.read_text() for file in ROOT.glob("*/migrations/*.py"))
    imported = re.findall(r"^ *(?:from|import) ([\w.]+)", sources, re.MULTILINE)
    assert {name for name in imported if (ROOT / name.partition(".")[0]).is_dir()} == set(BORROWED)


def test_the_index_of_audit_kinds_is_the_one_that_upgraded_venues_have(db):
    (index,) = (each for each in AuditRow._meta.indexes if each.name == "audit_by_kind")
    expected = {
        "postgresql": """split_part("action", '.', 1)""",
        "sqlite": """substr("action", 1, instr("action", '.') - 1)""",
    }
    assert expected[connection.vendor] in str(index.create_sql(AuditRow, connection.schema_editor()))
