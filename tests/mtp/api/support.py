"""Large groups and random histories for the tests of lookups."""

import random
from contextlib import suppress
from datetime import timedelta

from django.core.exceptions import ValidationError

from accounts.models import Permit, TradingAccount
from core import clock
from core.errors import Conflict
from mtp import selectors
from tests.mtp.filing import approve, disable, enable, group

LOOKUP = "/api/v1/groups/lookup/"
OWNERS = {"AAAA": "alpha", "BBBB": "alpha", "CCCC": "alpha", "DDDD": "delta", "WXYZ": "omega"}


def look_up(person, accounts, **more):
    response = person.api.post(LOOKUP, {"accounts": accounts, **more})
    assert response.status_code == 200, response.text
    return response.json()


def grouped_accounts(cast, count, group_size):
    """Gives Alpha new accounts, in groups from Friday. Returns their symbols."""
    symbols, permit = [f"N{n:04}" for n in range(count)], Permit.objects.get(firm=cast.alpha.firm)
    TradingAccount.objects.bulk_create(TradingAccount(permit=permit, symbol=each) for each in symbols)
    groups = [" ".join(symbols[at : at + group_size]) for at in range(0, count, group_size)]
    approve(cast, enable(cast.alpha, *groups))
    return symbols


def random_history(cast, set_time, seed, steps):
    """Enables, changes, disables or lets a day pass. Yields after each step."""
    rng = random.Random(seed)
    # It starts with a group that one firm has left, by a request that the others may not read.
    approve(cast, enable(cast.alpha, " ".join(OWNERS)))
    set_time("2013-11-29T10:00")
    disable(cast.omega, "WXYZ")
    yield
    for _ in range(steps):
        symbols = rng.sample(list(OWNERS), rng.randint(1, 4))
        person = getattr(cast, OWNERS[symbols[0]])
        present = selectors.group_ids_of(symbols, selectors.EVENTUALLY).get(symbols[0])
        with suppress(ValidationError, Conflict):
            match rng.choice(["enable", "change", "disable", "wait"]):
                case "wait":
                    set_time(f"{clock.today() + timedelta(days=rng.randint(1, 2))}T10:00")
                case "disable":
                    disable(person, symbols[0])
                case step:
                    pk = present if step == "change" else None
                    approve(cast, enable(person, group(" ".join(symbols), rng.choice("NOB"), id=pk)))
        yield
