package metrics

import "github.com/settdb/sett/engine"

// cluster adds how a node stands in its cluster, in its own view.
func (s series) cluster(c engine.ClusterStatus) {
	s.gauge("sett_cluster_leader", "1 if this node is the leader.", oneIf(c.Role == "leader"))
	s.gauge("sett_cluster_has_leader", "1 if this node knows of a leader.", oneIf(c.Leader != ""))
	s.gauge("sett_cluster_caught_up", "1 if this node has lately held all that the leader had committed.", oneIf(c.CaughtUp))
	s.gauge("sett_cluster_term", "Raft's term, which grows with each election.", float64(c.Term))
	s.gauge("sett_cluster_committed_index", "The last entry of the log that this node knows to be committed.", float64(c.Committed))
	s.gauge("sett_cluster_applied_index", "The last entry of the log that this node has applied.", float64(c.Applied))
	voters := 0.0
	for _, m := range c.Members {
		voters += oneIf(m.Voter)
	}
	const help = "The members of the cluster, by whether they vote."
	s.gaugeBy("sett_cluster_members", help, voters, "kind", "voter")
	s.gaugeBy("sett_cluster_members", help, float64(len(c.Members))-voters, "kind", "replica")
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
