"""How a service refuses. Bad input is Django's ValidationError, with messages by field."""


class Refusal(Exception):
    """Its text is shown to the person or program that asked."""

    status: int
    title: str


class Forbidden(Refusal):
    status = 403
    title = "Your role does not allow this"


class NotFound(Refusal):
    """Also for another firm's object, whose existence is not ours to reveal."""

    status = 404
    title = "Not found"


class Conflict(Refusal):
    """The present state forbids the action."""

    status = 409
    title = "That cannot be done now"


class Unavailable(Refusal):
    """Nothing was done."""

    status = 503
    title = "The matching engine is not available"


class FateUnknown(Refusal):
    """It may have been done. Sending it again is safe."""

    status = 504
    title = "The matching engine did not answer"
