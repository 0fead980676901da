"""The two-person rule for approval: whether an operator is independent of a request's signers.

An operator who set up or reset a signer's sign-in might be that signer. So each user stands for the set of
people who they might be, and an approver's set must share nobody with the signers'. A venue with one operator
cannot meet that, so there the approval is allowed and marked. accounts.confirmations has the terms.
"""

from collections.abc import Collection
from functools import cached_property

from accounts import confirmations
from accounts.actors import Actor
from accounts.models import User
from mtp.models import Request

OWN_WORK = "You filed, signed or entered this request, so another operator must approve it."


class Independence:
    """Judges one operator as the approver of some requests, in a fixed number of queries."""

    def __init__(self, actor: Actor, requests: Collection[Request]) -> None:
        self._user_id, self._requests = actor.user_id, requests

    @cached_property
    def _might_be(self) -> dict[int, set[int]]:
        signers = {user_id for request in self._requests for user_id in request.signer_ids}
        return confirmations.who_might_be(filter(None, {self._user_id, *signers}))

    @cached_property
    def _users(self) -> dict[int, User]:
        return User.objects.in_bulk(self._might_be)

    @cached_property
    def _counted_operators(self) -> list[set[int]]:
        """For each operator who counts as a second person, who they might be."""
        counted = confirmations.counted_operators().values_list("pk", flat=True)
        return list(confirmations.who_might_be(list(counted)).values())

    @cached_property
    def _operator_ids(self) -> set[int]:
        return set(confirmations.active_operators().values_list("pk", flat=True))

    def _behind(self, request: Request) -> set[int]:
        """Everyone who the request's signers might be."""
        return set().union(*(self._might_be[user_id] for user_id in request.signer_ids))

    def awaited(self, request: Request) -> list[User]:
        """The users whose confirmation would make the operator independent of the signers."""
        if self._user_id is None:
            return []
        shared = self._might_be[self._user_id] & self._behind(request)
        users = sorted({self._user_id, *request.signer_ids})
        return [self._users[each] for each in users if shared & self._might_be[each] - {each}]

    def refusal(self, request: Request) -> str:
        """Why the operator may not approve it; empty if they may."""
        if request.was_signed_by(self._user_id):
            return OWN_WORK
        awaited = self.awaited(request)
        if not awaited or self._is_best_available(request):
            return ""
        signers = " and ".join(str(user) for user in awaited if user.pk != self._user_id)
        if self._user_id in self._behind(request):
            return (
                f"You had a part in setting up or resetting {signers}, who signed this request. "
                f"Another operator must approve it, or first confirm {signers}."
            )
        return (
            "Your own sign-in was set up or reset by an operator who had a part in this request. "
            "Another operator must approve it, or first confirm you."
        )

    def _is_best_available(self, request: Request) -> bool:
        """Whether the operator may approve for want of anyone independent.

        That is so only if the sole operator is not independent. A colleague awaiting confirmation comes
        first.
        """
        behind, counted = self._behind(request), self._counted_operators
        if len(counted) > 1 or any(behind.isdisjoint(operator) for operator in counted):
            return False
        return self._user_id not in behind or self._operator_ids <= behind
