package status

// The codes of a cluster.
const (
	// NoLeader says that nothing was done, because there is no leader or it changed meanwhile.
	NoLeader Code = "Neo.TransientError.Cluster.NoLeaderAvailable"
	// MembershipRefused is for a node that cannot join or leave.
	MembershipRefused Code = "Neo.ClientError.Cluster.MembershipRefused"
)
