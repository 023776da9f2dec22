package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// segmentPusher pushes adjacency lists as they are, with the columns that are needed.
type segmentPusher struct {
	r     *run
	out   sink
	batch batch // its variables are 0 for the columns to leave out
	// readsPeers says that a later operator reads the nodes' labels or properties.
	readsPeers bool
	// readsRels says that one reads the relationships' properties.
	readsRels bool
	// readsType says that one reads their type, which the segment gives.
	readsType bool
	// announced says that those of short lists have been prefetched.
	announced bool
	joined    []graph.ID
}

// push pushes the relationships of segments that are not among excluded.
func (p *segmentPusher) push(segments []graph.Segment, excluded []graph.ID) error {
	for i := range segments {
		peers, rels := segments[i].Peers, segments[i].Rels
		if err := p.r.tick(len(rels)); err != nil {
			return err
		}
		if p.readsType {
			p.r.announceType(p.batch.relVar, &segments[i])
		}
		prefetching := p.readsPeers && len(peers) > 1 && (!p.announced || len(peers) > shortList())
		for len(rels) > 0 {
			n := len(rels)
			if p.readsRels && n > 1 {
				n = min(n, prefetchWindow())
				p.r.graph.PrefetchRecords(graph.Relationship, rels)
			}
			if prefetching {
				n = min(n, prefetchWindow())
				p.r.graph.PrefetchRecords(graph.Node, peers)
			}
			skipped := 0
			for _, id := range excluded {
				if at := slices.Index(rels[:n], id); at >= 0 {
					n, skipped = at, 1
				}
			}
			p.batch.n = n
			if p.batch.nodeVar != 0 {
				p.batch.nodes = peers[:n]
			}
			if p.batch.relVar != 0 {
				p.batch.rels = rels[:n]
			}
			if n > 0 {
				if err := p.out(&p.batch); err != nil {
					return err
				}
			}
			peers, rels = peers[n+skipped:], rels[n+skipped:]
		}
	}
	return nil
}

// pushJoined is push, but copies short lists of nodes into one batch, which costs less than to pass on each piece.
func (p *segmentPusher) pushJoined(segments []graph.Segment, excluded []graph.ID) error {
	if len(segments)+len(excluded) < 2 || len(segments) > mostJoinedSegments() || len(excluded) > 1 || p.batch.nodeVar == 0 || p.batch.relVar != 0 || p.readsPeers {
		return p.push(segments, excluded)
	}
	p.joined = p.joined[:0]
	for i := range segments {
		peers := segments[i].Peers
		if len(p.joined)+len(peers) > batchSize() {
			return p.push(segments, excluded)
		}
		if len(excluded) > 0 {
			if at := slices.Index(segments[i].Rels, excluded[0]); at >= 0 {
				p.joined, peers = append(p.joined, peers[:at]...), peers[at+1:]
			}
		}
		p.joined = append(p.joined, peers...)
	}
	if err := p.r.tick(len(p.joined)); err != nil || len(p.joined) == 0 {
		return err
	}
	p.batch.n, p.batch.nodes = len(p.joined), p.joined
	return p.out(&p.batch)
}
