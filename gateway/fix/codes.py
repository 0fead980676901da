"""The coded values that the gateway sends, by field. An order's own terms are in messages/inbound.py."""

YES, NO = "Y", "N"

# ExecType (150) and OrdStatus (39) share their values.
NEW = "0"
PARTLY_FILLED = "1"
FILLED = "2"
CANCELLED = "4"
REPLACED = "5"
PENDING_CANCEL = "6"
REJECTED = "8"
PENDING_NEW = "A"
EXPIRED = "C"
RESTATED = "D"
PENDING_REPLACE = "E"

# ExecTransType (20)
TRANSACTION_NEW = "0"
TRANSACTION_STATUS = "3"

# ExecRestatementReason (378)
VERBAL_CHANGE = "2"
REPRICING = "3"
PARTIAL_DECLINE = "5"

# CxlRejResponseTo (434)
TO_CANCEL = "1"
TO_REPLACE = "2"

# BusinessRejectReason (380)
OTHER = "0"
UNSUPPORTED_MESSAGE_TYPE = "3"

NO_ENCRYPTION = "0"  # EncryptMethod (98)
AUTOMATED_EXECUTION = "1"  # HandlInst (21)
NO_END = "0"  # EndSeqNo (16): every message from BeginSeqNo on
