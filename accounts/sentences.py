"""How the audit trail words what happens to firms, permits, accounts, users and tokens."""

from collections.abc import Collection, Iterable
from urllib.parse import urlencode

from django.urls import reverse

from accounts import order_limits, selectors
from accounts.actors import Actor
from accounts.models import AccessChange, Firm, FirmRole, Permit, StaffRole, TradingAccount, User
from core.audit_fields import changed
from core.audit_sentences import (
    Entry,
    Kind,
    Sentence,
    Text,
    for_staff,
    link,
    listed,
    moment,
    numbers,
)
from core.wording import counted

ROLES = {
    FirmRole.VIEWER.value: "a viewer",
    FirmRole.TRADER.value: "a trader",
    FirmRole.PRINCIPAL.value: "an authorized principal",
} | {role.value: f"a member of {role.label}" for role in StaffRole}


def open_firms(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    firms = selectors.firms_of(actor).filter(pk__in=numbers(ids))
    return {str(pk): reverse("accounts:firm", args=[pk]) for pk in firms.values_list("pk", flat=True)}


def _open_accounts(actor: Actor, symbols: Collection[str]) -> dict[str, str]:
    # The firm is compared here, or SQLite would read all of its accounts to find these few.
    found = TradingAccount.objects.filter(symbol__in=symbols).values_list("symbol", "permit__firm")
    return {
        symbol: reverse("mtp:account", args=[symbol])
        for symbol, firm in found
        if actor.firm_id in (None, firm)
    }


def _in_list(view_name: str, names: Iterable[str]) -> dict[str, str]:
    """For records that have no page of their own: their list, searched for each."""
    return {name: f"{reverse(view_name)}?{urlencode({'q': name})}" for name in names}


def _open_permits(actor: Actor, wanted: Collection[str]) -> dict[str, str]:
    found = selectors.permits_of(actor).filter(number__in=wanted)
    return _in_list("accounts:permits", found.values_list("number", flat=True))


def _open_users(actor: Actor, usernames: Collection[str]) -> dict[str, str]:
    if actor.is_staff:
        people = User.objects.filter(username__in=usernames).values_list("username", "pk")
        return {username: reverse("accounts:person", args=[pk]) for username, pk in people}
    found = selectors.appointments_of(actor).filter(user__username__in=usernames)
    return _in_list("accounts:users", found.values_list("user__username", flat=True))


def _open_account_requests(actor: Actor, ids: Collection[str]) -> dict[str, str]:
    return dict.fromkeys(ids, reverse("accounts:account_requests"))


def account_link(symbol: str) -> Text:
    return link(symbol, _open_accounts, symbol)


def _user_added(entry: Entry) -> Text:
    role = entry.after.get("staff_role")
    return entry.say("{who} added {subject}{role}", role=f" as {ROLES[role]}" if role else "")


def _user_confirmed(entry: Entry) -> Text:
    changes = [AccessChange.Kind(kind).label for kind in entry.after["changes"]]
    return entry.say(
        "{who} checked and confirmed the changes to {subject}: {changes}", changes=listed(changes)
    )


def _role(entry: Entry, template: str) -> Text:
    """The subject is "firm role USER at FIRM", and a username has no spaces."""
    user, _, firm = entry.row.subject.removeprefix("firm role ").partition(" at ")
    latest = entry.after or entry.before
    return entry.say(
        template,
        user=link(user, _open_users, user),
        firm=link(firm, open_firms, latest["firm_id"]),
        role=ROLES[latest["role"]],
        earlier=ROLES.get(entry.before.get("role")),
    )


def _invitation(entry: Entry, template: str) -> Text:
    role, firm = entry.after["role"], entry.row.subject.removeprefix(f"invitation {entry.after['email']} to ")
    return entry.say(template, role=ROLES[role] + (f" of {firm}" if role in FirmRole.values else ""))


def _token_issued(entry: Entry) -> Text:
    template = "{who} made the API token “{after[name]}”, which may {scopes} until {end}"
    return entry.say(template, scopes=listed(entry.after["scopes"]), end=moment(entry.after["expires_at"]))


def _account_asked_for(entry: Entry) -> Text:
    wanted = f"account {entry.after['symbol']}" if entry.after["symbol"] else "another account"
    return entry.say("{who} filed {subject}, asking for {wanted} for “{after[purpose]}”", wanted=wanted)


def _limits_set(entry: Entry) -> Text:
    template = "{who} changed the largest order of {subject} from {old} to {new}"
    return entry.say(
        template, old=order_limits.in_words(**entry.before), new=order_limits.in_words(**entry.after)
    )


def _account_granted(entry: Entry) -> Text:
    return entry.say(
        "{who} granted {subject} as account {account}", account=account_link(entry.after["symbol"])
    )


def _secrets_encrypted(entry: Entry) -> Text:
    secrets = counted(entry.after["count"], "stored secret")
    return entry.say("{who} encrypted {secrets} under the present key", secrets=secrets)


# What only users themselves can do has the user do it: the actor may be masked, as another firm's.
USERS: dict[str, Sentence] = {
    "added": _user_added,
    "changed": changed(User, or_else="password"),
    "confirmed": _user_confirmed,
    "joined_after_reset": "{who} gave a role to {subject}, whose sign-in had been changed before",
    "password_set": "{who} set a new password for {subject}",
    "second_factor_reset": "{who} removed two-factor sign-in from {subject}",
    "password_changed": "{subject} changed their password",
    "password_reset": "{subject} reset their password from a link sent by e-mail",
    "second_factor_added": "{subject} set up two-factor sign-in",
    "second_factor_removed": "{subject} removed their two-factor sign-in",
    "recovery_codes_replaced": "{subject} replaced their recovery codes",
}
KINDS = {
    "firm": Kind(
        "Firms",
        {"added": "{who} added {subject}", "changed": changed(Firm)},
        open_firms,
        key=lambda entry: entry.after["id"],
    ),
    "permit": Kind(
        "Permits",
        {
            "added": "{who} added {subject}",
            "changed": changed(Permit),
            "suspended": "{who} suspended {subject}",
            "reinstated": "{who} reinstated {subject}",
        },
        _open_permits,
    ),
    "tradingaccount": Kind(
        "Trading accounts",
        {
            "added": "{who} opened {subject}",
            "changed": changed(TradingAccount),
            "closed": "{who} closed {subject}",
            "limits_set": _limits_set,
        },
        _open_accounts,
    ),
    "accountrequest": Kind(
        "Account requests",
        {"filed": _account_asked_for, "granted": _account_granted, "refused": "{who} refused {subject}"},
        _open_account_requests,
    ),
    "sublevel": Kind(
        "Sublevels",
        {
            "noted": "{who} noted that {subject} is for “{after[meaning]}”",
            "removed": "{who} removed the note that {subject} is for “{before[meaning]}”",
        },
        _open_accounts,
    ),
    "user": Kind("Users and their sign-ins", USERS, _open_users),
    "appointment": Kind(
        "Roles",
        {
            "added": lambda entry: _role(entry, "{who} made {user} {role} of {firm}"),
            "changed": lambda entry: _role(entry, "{who} changed {user} from {earlier} to {role} of {firm}"),
            "removed": lambda entry: _role(entry, "{who} removed {user} as {role} of {firm}"),
        },
    ),
    "invitation": Kind(
        "Invitations",
        {
            "sent": lambda entry: _invitation(entry, "{who} invited {after[email]} to be {role}"),
            "withdrawn": lambda entry: _invitation(
                entry, "{who} withdrew the invitation of {after[email]} to be {role}"
            ),
            "accepted": lambda entry: _invitation(
                entry, "{who} accepted the invitation of {after[email]} to be {role}"
            ),
        },
    ),
    "token": Kind(
        "API tokens",
        {"issued": _token_issued, "revoked": "{who} revoked the API token “{after[name]}” of {name}"},
    ),
    "secrets": Kind("Encryption keys", {"reencrypted": _secrets_encrypted}, is_for=for_staff),
}
