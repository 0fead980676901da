import pytest

from tests.cast import PASSWORD


def sign_in(client, username, password=PASSWORD):
    return client.post("/accounts/login/", {"login": username, "password": password})


def test_a_user_signs_in_in_any_letter_case_and_out(cast, client):
    assert client.get("/accounts/login/").status_code == 200
    assert sign_in(client, "Alpha").url == "/"
    assert client.get("/tokens/").status_code == 200
    client.post("/accounts/logout/")
    assert client.get("/tokens/").status_code == 302


@pytest.mark.parametrize(("username", "password"), [("alpha", "wrong"), ("stranger", PASSWORD)])
def test_a_wrong_sign_in_does_not_say_which_half_was_wrong(cast, client, username, password):
    assert (
        "username and/or password you specified are not correct" in sign_in(client, username, password).text
    )


def test_a_deactivated_user_cannot_sign_in(cast, client):
    cast.alpha.user.is_active = False
    cast.alpha.user.save()
    assert client.get(sign_in(client, "alpha").url).status_code == 200
    assert client.get("/tokens/").status_code == 302
