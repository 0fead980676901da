"""ETags on the real server, behind an nginx that compresses."""

import pytest
import requests

from accounts import tokens
from tests.core.api import servers


@pytest.mark.django_db(transaction=True)
@pytest.mark.slow
def test_a_compressed_answers_weak_tag_gives_304(cast, standing, tmp_path, monkeypatch):
    standing("AAAA BBBB")
    compressing = servers.NGINX_MAIN.replace("include", "gzip on; gzip_types application/json; include")
    monkeypatch.setattr(servers, "NGINX_MAIN", compressing)
    bearer = {"Authorization": f"Bearer {tokens.issue(cast.alpha.actor, name='nginx')}"}
    with (
        servers.running_portal() as portal_port,
        servers.running_nginx(tmp_path, portal_port) as port,
        requests.Session() as session,
    ):

        def get(headers):
            url = f"https://127.0.0.1:{port}/api/v1/groups/"
            return session.get(url, headers=bearer | headers, verify=tmp_path / "chain.pem", timeout=30)

        first = get({})
        assert (first.headers["Content-Encoding"], first.headers["ETag"][:2]) == ("gzip", "W/")
        second = get({"If-None-Match": first.headers["ETag"]})
        assert (second.status_code, second.content) == (304, b"")
        assert get({}).json() == first.json()
