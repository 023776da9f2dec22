package status

// HistoryUnchanged is the notice for a write that has passed by the earlier versions of a temporal node.
const HistoryUnchanged Code = "Neo.ClientNotification.Statement.HistoryUnchanged"
