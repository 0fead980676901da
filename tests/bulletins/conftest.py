"""Fixtures for the tests of bulletins."""

import pytest

from bulletins import services


@pytest.fixture
def publish(cast):
    def publish(series="participant", title="A notice", body="Text", **more):
        draft = services.save_draft(cast.ops.actor, series=series, title=title, body=body, **more)
        return services.publish(cast.ops.actor, draft.pk)

    return publish
