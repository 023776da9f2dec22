"""The client for the Sett graph database.

    with sett.Client("127.0.0.1:7080") as client:
        for name, born in client.execute("MATCH (b:Badger) WHERE b.born > $year RETURN b.name, b.born", {"year": 2020}):
            print(name, born)

AsyncClient is the same for asyncio. One client serves a whole program, and each of its calls sees what its earlier
calls committed.

`transact` runs its function again after a transient error, such as a conflict, so that function must have no effect
outside its transaction. Nothing else is ever run again. If the reply to a commit is lost, the error is
OutcomeUnknownError, and only the caller can find out whether it happened.
"""

from ._async_client import AsyncClient, AsyncStream, AsyncTransaction
from ._blobs import Blob
from ._client import Client, Stream, Transaction
from ._encrypted import EncryptedField
from ._errors import ClientError, DatabaseError, Error, OutcomeUnknownError, Position, TransientError
from ._results import Explanation, Notification, Plan, Result, Row, Stats, Suggestion, Summary
from ._session import TLS
from ._temporal import Duration, TimeValue
from ._values import Node, Path, Point, Relationship, Vector

__all__ = [
    "TLS", "AsyncClient", "AsyncStream", "AsyncTransaction", "Blob", "Client", "ClientError", "DatabaseError", "Duration",
    "EncryptedField", "Error", "Explanation", "Node", "Notification", "OutcomeUnknownError", "Path", "Plan", "Point", "Position",
    "Relationship", "Result", "Row", "Stats", "Stream", "Suggestion", "Summary", "TimeValue", "Transaction", "TransientError", "Vector",
]  # fmt: skip
