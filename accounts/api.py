from rest_framework import generics

from accounts.actors import Actor


class ActorView(generics.GenericAPIView):
    """The base of every route that needs a token."""

    @property
    def actor(self) -> Actor:
        assert isinstance(self.request.auth, Actor)
        return self.request.auth
