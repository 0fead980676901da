"""What operators and users do on the pages, in a line each."""

import re

from allauth.account.authentication import AUTHENTICATION_METHODS_SESSION_KEY
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client

from accounts.actors import capacities
from accounts.models import User
from core.models import Mail
from tests.cast import PASSWORD, Person, link_in, totp_code

NEW_PASSWORD = "another long password"


def as_person(username):
    """A Person for a user who already exists, with a sign-in of its own."""
    person = Person.__new__(Person)
    person.user = User.objects.get(username=username)
    person.actor = capacities(person.user)[0]
    person.firm = person.actor.firm
    return person


def send_invitation(sender, username, role, firm=None):
    address = f"{username}@example.com"
    form = {"email": address, "role": role, "firm": firm.pk if firm else ""}
    assert sender.web.post("/invitations/new/", form).status_code == 302
    return link_in(Mail.objects.filter(to=address).first())


def accept(link, username):
    assert Client().post(link, {"name": "New", "username": username, "password": PASSWORD}).status_code == 302
    return as_person(username)


def invited(sender, username, role, firm=None):
    return accept(send_invitation(sender, username, role, firm), username)


def user_form(person, **changes):
    """The address and fields of a user's page in the admin."""
    user = User.objects.get(pk=person.user.pk)
    fields = {name: getattr(user, name) for name in ("name", "email", "is_active", "staff_role")}
    return f"/admin/accounts/user/{user.pk}/change/", fields | changes


def edit(operator, person, **changes):
    assert operator.web.post(*user_form(person, **changes)).url == "/admin/accounts/user/"


def confirm(operator, person):
    url = f"/users/unconfirmed/{person.user.pk}/"
    return operator.web.post(url, {"checked": "on", "seen": operator.web.get(url).context["seen"]})


def reset_by_mail(address):
    client = Client()
    client.post("/accounts/password/reset/", {"email": address})
    form = client.get(link_in(Mail.objects.filter(to=address).first())).url
    assert client.post(form, {"password1": NEW_PASSWORD, "password2": NEW_PASSWORD}).url.endswith("/done/")


def give_second_factor(person):
    key = generate_totp_secret()
    TOTP.activate(person.user, key)
    return key


def signed_in(person, minutes_ago=0):
    """A browser that has signed in with a password and a code."""
    client, key = Client(), give_second_factor(person)
    client.post("/accounts/login/", {"login": person.user.username, "password": PASSWORD})
    client.post("/accounts/2fa/authenticate/", {"code": totp_code(key)})
    session = client.session
    for record in session[AUTHENTICATION_METHODS_SESSION_KEY]:
        record["at"] -= minutes_ago * 60
    session.save()
    return client


def mail_to(address):
    return {mail.subject: mail.body for mail in Mail.objects.filter(to=address)}


def sign_in(client, username, password=PASSWORD):
    return client.post("/accounts/login/", {"login": username, "password": password})


def enrol(client, username):
    """Signs in, sets up two-factor sign-in, and returns its key and recovery codes."""
    sign_in(client, username)
    key = re.search(r'id="totp-key">(.*?)<', client.get("/", follow=True).text)[1]
    done = client.post("/accounts/2fa/totp/activate/", {"code": totp_code(key)}, follow=True)
    return key, re.findall(r"<li><code>(\d+)</code>", done.text)


ONBOARDING = {
    "firm": {
        "name": " Kappa  Trading ",
        "contact_name": "Compliance desk",
        "contact_phone": "312 555 0100 x2",
    },
    "permit": {"number": "k-2001"},
    "accounts": {"accounts": "kap1: Market making\r\nKAP2, KAP3"},
    "principal": {"email": "Kappa@Example.com"},
}


def answered(web, **changes):
    """Answers each question of onboarding, and returns the address that its pages start with."""
    base = web.get("/firms/new/").context["first_step"].removesuffix("firm/")
    for step, answer in (ONBOARDING | changes).items():
        assert web.post(f"{base}{step}/", answer).status_code == 302
    return base


def checked(web, base):
    """The address and fields of the last button of onboarding."""
    return f"{base}check/", {"seen": web.get(f"{base}check/").context["seen"]}
