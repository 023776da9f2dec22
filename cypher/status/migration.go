package status

// MigrationLeaseLost is for a change to the history of migrations by someone who does not have the lease.
const MigrationLeaseLost Code = "Neo.ClientError.Schema.MigrationLeaseLost"
