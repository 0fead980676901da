"""Sends a drop copy what it had not read when its sequence numbers were reset, a part at a time.

A drop copy that was away may have missed a whole firm's day, and renumbering that at once would hold up order
entry. What is still to go is in `Standing.backlog`, which is committed with each part.
"""

from gateway.connections import store
from gateway.connections.peer import Peer

MESSAGES_PER_TURN = 200
# A drop copy's ordinary resends go in smaller parts than other connections', for the same reason.
RESENT_PER_WRITE = 50


def keep_unread(peer: Peer) -> None:
    """Notes what the firm may not have read, just before a reset. It is older than any backlog still left."""
    standing = peer.standing
    if standing.delivered + 1 < standing.next_out:
        standing.backlog = [
            [standing.epoch, standing.delivered + 1, standing.next_out - 1],
            *standing.backlog,
        ]


def can_send(peer: Peer) -> bool:
    """Whether there is a backlog, and the reader has taken the last part."""
    return bool(peer.standing.backlog) and (peer.link is None or peer.link.is_drained)


def send_part(peer: Peer, now: float) -> None:
    if not peer.standing.backlog:
        return
    (epoch, first, last), *later = peer.standing.backlog
    end = min(last, first + MESSAGES_PER_TURN - 1)
    peer.session.send_again((raw for _, raw in store.sent(peer.id, epoch, first, end)), now)
    peer.standing.backlog = later if end == last else [[epoch, end + 1, last], *later]
