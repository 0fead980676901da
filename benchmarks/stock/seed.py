"""Makes the stock project's tables and as many accounts as it is given. Prints a token."""

import sys

import django
from django.core.management import call_command

django.setup()

from django.contrib.auth.models import User  # noqa: E402
from rest_framework.authtoken.models import Token  # noqa: E402

from benchmarks.stock.models import Account  # noqa: E402

call_command("migrate", run_syncdb=True, verbosity=0)
Account.objects.bulk_create(
    Account(symbol=f"F{n // 100}X{n % 100}", group=n // 5) for n in range(int(sys.argv[1]))
)
print(Token.objects.create(user=User.objects.create(username="program")).key)
