"""How a service refuses. Bad input is Django's ValidationError, with messages by field."""


class Refusal(Exception):
    """A service's no, with its HTTP status. Its text is shown to the person or program that asked."""

    status: int
    title: str
    headers: dict[str, str] = {}


class Forbidden(Refusal):
    """The actor's role, or their token's scopes, do not allow the action."""

    status = 403
    title = "Your role does not allow this"


class NotFound(Refusal):
    """There is no such object, or it is another firm's, whose existence is not ours to reveal."""

    status = 404
    title = "Not found"


class Conflict(Refusal):
    """The present state forbids the action."""

    status = 409
    title = "That cannot be done now"


class RateLimited(Refusal):
    status = 429
    title = "Too many requests"

    def __init__(self, text: str, wait_seconds: int) -> None:
        super().__init__(text)
        self.headers = {"Retry-After": str(wait_seconds)}


class Unavailable(Refusal):
    """The engine, or something else that the action needs, is not available. Nothing was done."""

    status = 503
    title = "The matching engine is not available"


class OutcomeUnknown(Refusal):
    """The engine did not answer, so the command may have been done. Sending it again is safe."""

    status = 504
    title = "The matching engine did not answer"


class DatabaseDown(Refusal):
    status = 503
    title = "The portal is not available"

    def __init__(self, cause: str = "The database is not available.") -> None:
        super().__init__(f"{cause} Try again shortly, and first check what was done.")
