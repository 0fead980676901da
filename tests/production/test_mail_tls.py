"""EMAIL_URL's kinds of TLS, against a real server with a certificate of its own."""

import ast
import ssl
import subprocess
import sys

import pytest

from tests.core.api.servers import program
from tests.mail_server import MailServer
from tests.system.demo import CHECKOUT, environment

SEND = """
from django.core.mail import EmailMessage
from core import smtp
try:
    with smtp.sent(EmailMessage("Subject", "Text", to=["desk@example.com"])):
        print("sent")
except smtp.NotSent as error:
    print(error, "Retried." if error.blames_venue else "Final.")
"""


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """For 127.0.0.1, with its key in the same file."""
    file = tmp_path_factory.mktemp("tls") / "server.pem"
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", file]
    names = ["-subj", "/CN=mail", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([program("openssl"), "req", "-x509", *key, *names, "-out", file], check=True)
    return file


def run(code, folder, **settings):
    env = environment(CHX_DATA_DIR=str(folder), DJANGO_SETTINGS_MODULE="chxportal.settings", **settings)
    return subprocess.check_output([sys.executable, "-c", code], env=env, cwd=CHECKOUT, text=True).strip()


@pytest.mark.parametrize(
    ("url", "tls", "is_trusted", "said"),
    [
        ("smtps://127.0.0.1", "ssl_context", True, "sent"),
        ("smtps://127.0.0.1", "ssl_context", False, "CERTIFICATE_VERIFY_FAILED"),
        ("smtps://localhost", "ssl_context", True, "Hostname mismatch"),
        ("smtps://127.0.0.1", "tls_context", True, "sent"),
        ("smtps://127.0.0.1", "tls_context", False, "CERTIFICATE_VERIFY_FAILED"),
        ("smtps://127.0.0.1", None, True, "STARTTLS extension not supported"),
        ("smtp+tls://127.0.0.1", "tls_context", True, "sent"),
    ],
)
def test_mail_goes_only_over_tls_to_a_verified_server(url, tls, is_trusted, said, certificate, tmp_path):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate)
    trust = {"SSL_CERT_FILE": str(certificate)} if is_trusted else {}
    with MailServer(**{tls: context} if tls else {}) as server:
        output = run(SEND, tmp_path, EMAIL_URL=f"{url}:{server.port}", **trust)
    assert said in output
    assert output.endswith(("sent", "Retried."))
    assert len(server.messages) == (said == "sent")


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("smtps://host:465", (465, True, False, None)),
        ("smtps://host", (465, True, False, 25)),
        ("smtps://host:587", (587, False, True, None)),
        ("smtp://host:25", (25, False, False, None)),
    ],
)
def test_the_well_known_ports_get_their_kind_of_tls(url, expected, tmp_path):
    code = (
        "from django.conf import settings as s; "
        "print((s.EMAIL_PORT, s.EMAIL_USE_SSL, s.EMAIL_USE_TLS, s.EMAIL_STARTTLS_PORT))"
    )
    assert ast.literal_eval(run(code, tmp_path, EMAIL_URL=url)) == expected
