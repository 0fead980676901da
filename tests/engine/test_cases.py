"""The conformance scripts in cases/: a line `#> {...}` is an event that the command above must cause."""

import pytest

from engine import Engine
from tests.engine.conformance import CHECKED, read_cases
from tests.engine.support import Desk


def arranged(events):
    """Trades keep their order; other events may come in any."""
    checked = [event for event in events if event["event"] in CHECKED]
    return sorted(checked, key=lambda e: (e["event"], "" if e["event"] == "trade" else e.get("id", "")))


def on_keys_of(wanted, got):
    if isinstance(wanted, dict):
        return {key: on_keys_of(value, got.get(key)) for key, value in wanted.items()}
    if isinstance(wanted, list) and isinstance(got, list) and len(wanted) == len(got):
        return [on_keys_of(*pair) for pair in zip(wanted, got, strict=True)]
    return got


@pytest.mark.parametrize("restarting", [False, True], ids=["straight", "restored after each command"])
@pytest.mark.parametrize("script", list(read_cases()))
def test_case_holds(script, restarting):
    desk = Desk()
    for seq, (line, wanted) in enumerate(script, 1):
        events = desk.line(line)
        assert on_keys_of(arranged(wanted), arranged(events)) == arranged(wanted), line
        assert all(event["seq"] == seq for event in events)
        if restarting:
            desk.engine = Engine.restore(desk.engine.save())


@pytest.mark.parametrize(
    "event", ['{"event": "status", "state": "halted"}', '{"event": "trades"}', '{"id": "a"}']
)
def test_a_case_cannot_expect_an_event_that_is_not_compared(tmp_path, event):
    (tmp_path / "bad.jsonl").write_text(f'# case: bad\n{{"op": "tick"}}\n#> {event}\n')
    with pytest.raises(ValueError, match="could never fail"):
        list(read_cases(tmp_path))
