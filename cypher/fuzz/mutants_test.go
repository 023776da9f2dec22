package fuzz_test

// checks lists the shortcuts of the executor, each with an off-by-one or the nearest thing to one, under the test that
// catches it. A new shortcut gets a mutant here. To run them all:
//
//	go test -tags invariants ./cypher/fuzz -run Mutants -mutants
var checks = []check{
	{"fuzz", "TestShortcutsChangeNoAnswer", []mutant{
		// The memo of degrees.
		{"exec/degree.go", "int64(known[at] - 1)", "int64(known[at])"},
	}},
	{"fuzz", "TestShortcutsAgreeWithAModel", []mutant{
		// Counting by degree.
		{"exec/degree.go", "uint32(degree + 1)", "uint32(degree + 2)"},
		{"exec/degree.go", "nodes[i:i+1]", "nodes[i:i]"},
		{"exec/degree.go", "h.count(r, nodes, h.Direction)", "h.count(r, nodes[1:], h.Direction)"},
		{"exec/expand.go", "total += len(rels)", "total += len(rels) + 1"},
		{"exec/expand.go", "total--", "total -= 2"},
		{"exec/expand.go", "n -= e.counted.n", "n -= e.counted.n + 1"},
		{"exec/expand.go", "!b.varies(e.wanted)", "(b.n <= 2 || !b.varies(e.wanted))"},
		// The store's counts, and the labels that they imply.
		{"exec/scan.go", "value.Int(n)", "value.Int(n + 1)"},
		{"plan/projection.go", "len(c.types) > 1", "len(c.types) > 2"},
		{"exec/implied_label.go", "ending != all", "ending < all-1"},
		{"exec/implied_label.go", "starting != all", "starting < all-1"},
		{"exec/implied_label.go", "known.epoch != r.epoch", "known.epoch == 0"},
		// Leaving out what nothing uses.
		{"exec/expand.go", "c.needed(op.Rel)", "c.needed(op.Rel - 1)"},
		{"exec/path.go", "!c.used[op.Var]", "!c.used[op.Var] || len(op.Rels) == 1"},
		// Remembered tokens.
		{"exec/compiler.go", "Store(uint32(t))", "Store(uint32(t) + 1)"},
		// Finding loops, and the relationships that a hop can meet again.
		{"exec/hop.go", "node > s.Peers[len(s.Peers)-1]", "node >= s.Peers[len(s.Peers)-1]"},
		{"exec/hop.go", "node+1", "node+2"},
		{"exec/hop.go", "at[len(at)-1]", "at[0]"},
		{"exec/hop.go", "[]plan.Var{earlier.From}", "[]plan.Var{earlier.To}"},
		// Pushing lists as they are, in windows, or joined.
		{"exec/segment.go", "= at, 1", "= at+1, 0"},
		{"exec/segment.go", "peers[n+skipped:]", "peers[min(n+skipped, 1):]"},
		{"exec/segment.go", "peers[at+1:]", "peers[at:]"},
		{"exec/segment.go", "len(excluded) > 1", "len(excluded) > 2"},
		// Closing a cycle by intersection.
		{"exec/link.go", "l.anchor != anchor", "l.anchor/2 != anchor/2"},
		{"exec/link.go", "i >= 0", "i > 0"},
		{"exec/link.go", "(peer % 64)", "((peer + 1) % 64)"},
		{"exec/link.go", "id/64%bloomWords()", "(id+1)/64%bloomWords()"},
		{"exec/link.go", "l.links[at-1].next", "0"},
		{"exec/link.go", "own[i] != rel", "own[i] != rel+1"},
		{"exec/link.go", "= chosen[:0], rels[:0]", "= chosen[:min(1, len(chosen))], rels[:min(1, len(rels))]"},
		{"exec/link.go", "pushCount(len(chosen),", "pushCount(len(chosen)-1,"},
		{"exec/link.go", "Ref(rels[i])", "Ref(rels[max(i-1, 0)])"},
		// Semi-joins, by intersection and by stopping at the first row.
		{"exec/link.go", "append(chosen, i)", "append(chosen, max(i-1, 0))"},
		{"exec/link.go", "rowNumbers[next:i]", "rowNumbers[next:i+1]"},
		{"exec/link.go", "rowNumbers[next:len(others)]", "rowNumbers[next:max(len(others)-1, int(next))]"},
		{"exec/subquery.go", "value.Bool(rows > 0)", "value.Bool(rows > 1)"},
		{"exec/subquery.go", "s.rows += int64(b.n)", "s.rows += int64(max(b.n-1, 1))"},
		// Filters of a column, and parts of a batch.
		{"exec/filter.go", "range b.nodes", "range b.nodes[:b.n-1]"},
		{"exec/filter.go", "from += part.n + 1", "from += part.n + 2"},
		{"exec/batch.go", "len(chosen) == b.n", "len(chosen) >= b.n-1"},
		{"exec/batch.go", "b.nodes[from:to]", "b.nodes[max(from-1, 0):][:to-from]"},
		{"exec/batch.go", "b.rels[from:to]", "b.rels[max(from-1, 0):][:to-from]"},
		// Aggregating a whole batch.
		{"exec/aggregate.go", "+= int64(b.n)", "+= int64(b.n + 1)"},
		{"exec/aggregate.go", "int64(added)", "int64(added + 1)"},
		{"exec/aggregate.go", "value.Int(int64(group))", "value.Int(int64(max(group-1, 0)))"},
		// Sets of ids, as a bitmap, as a hash set, on the way from one to the other, and when they are used again.
		{"exec/idset.go", "uint64(1)<<(id%64)", "uint64(1)<<(id%64|1)"},
		{"exec/idset.go", "^s.dense[word] >> (id % 64)", "^s.dense[word] >> (id%64 + 1)"},
		{"exec/idset.go", "s.dense[word]>>(id%64)", "s.dense[word]>>(id%64+1)"},
		{"exec/idset.go", "s.dense[:0]", "s.dense[:min(1, len(s.dense))]"},
		// Where repeated rows make no difference.
		{"exec/setwise.go", `"max"`, `"sum"`},
		{"exec/subquery.go", "] = e.Tests()", "] = true"},
		{"exec/setwise.go", "last[i].ID() != now.ID()", "last[i].ID()/2 != now.ID()/2"},
		{"exec/setwise.go", "op.Bounds.Min <= 1", "op.Bounds.Min <= 2"},
		{"exec/setwise.go", "len(op.Differs) == 0", "len(op.Differs) <= 1"},
		// Searching breadth first.
		{"exec/reach.go", "s.op.Bounds.Min == 0", "s.op.Bounds.Min <= 1"},
		{"exec/reach.go", "depth >= s.op.Bounds.Max", "depth > s.op.Bounds.Max"},
		{"exec/reach.go", "slices.Contains(found, target)", "slices.Contains(found, target+1)"},
		{"exec/reach.go", "depth+1+other.depth", "depth+other.depth"},
		// The last hop of a trail, the index of a long one, and the arrays that repetitions share.
		{"exec/varexpand.go", "length+1 == op.Bounds.Max", "length+2 == op.Bounds.Max"},
		{"exec/varexpand.go", "l.segments, w.used.rels)", "l.segments, w.used.rels[min(1, len(w.used.rels)):])"},
		{"exec/trail.go", "len(t.rels) > shortTrail()", "len(t.rels) > shortTrail()+1"},
		{"exec/trail.go", "t.rels[:shortTrail()]", "t.rels[:shortTrail()-1]"},
		{"exec/trail.go", "max(n, shortTrail())", "max(n+1, shortTrail())"},
		{"exec/step.go", "ids[len(ids)-len(s.Rels):]", "ids[max(len(ids)-len(s.Rels)-1, 0):][:len(s.Rels)]"},
		// Searching from both ends.
		{"plan/shortest.go", "rel.Bounds().Min <= 1", "rel.Bounds().Min <= 2"},
		{"exec/bidirectional.go", "< m.op.Steps[0].Bounds.Max", "<= m.op.Steps[0].Bounds.Max"},
		{"exec/bidirectional.go", "other < levelStart", "other <= levelStart"},
		{"exec/bidirectional.go", "len(meetings) > 0 && !m.all", "len(meetings) > 1 || len(meetings) > 0 && !m.all"},
		// Shortest paths: merged counts, the memo of repetitions, and pruning by length and by reachability.
		{"exec/shortest.go", "min(count, st.Bounds.Min)", "min(count, st.Bounds.Min-1)"},
		{"exec/shortest.go", "node: p.node, step: p.step}", "node: p.node, step: max(p.step-1, 0)}"},
		{"exec/shortest.go", "length <= longest", "length < longest"},
		{"exec/shortest_paths.go", "left < w.from.length &&", "left <= w.from.length &&"},
		{"exec/shortest_paths.go", "i < len(s.queue)", "i < len(s.queue)-1"},
		// Joins.
		{"exec/join.go", "row >= 0", "row > 0"},
		{"exec/join.go", "j.next[j.last[key]]", "j.next[j.first[key]]"},
		{"exec/join.go", "j.saved.n == 0", "j.saved.n <= 1"},
		{"exec/join.go", "return j.out(oneRow)", "if j.saved.n == 1 { return nil }; return j.out(oneRow)"},
		{"exec/table.go", "t.keys.n == 0", "t.keys.n <= 1"},
		// Scans in growing batches, and seeks.
		{"exec/scan.go", "|| filled < size", "|| filled <= size"},
		{"exec/scan.go", "l.push(ids)", "l.push(ids[min(1, len(ids)):])"},
		{"exec/scan.go", "choosing(r, out, firstOfEach(r, &seen, []plan.Var{op.Var}))", "out"},
		{"exec/seek.go", "op.Lower.Inclusive", "true"},
		{"exec/seek.go", "op.Upper.Inclusive", "true"},
		{"exec/seek.go", "slices.CompactFunc(into, compare.Equivalent)", "into"},
		{"exec/seek.go", "Order: op.Order", "Order: max(op.Order, 1) - 1"},
		{"plan/goal.go", "value.Int(1)", "value.Int(0)"},
	}},
	{"fuzz", "TestShortcutsGiveKnownAnswers", []mutant{
		// The boundaries of batches.
		{"exec/project.go", "count -= int64(numbers.n)", "count -= int64(numbers.n) + 1"},
		{"exec/filter.go", "from += rows.n", "from += rows.n + 1"},
		{"exec/batch.go", "b.items[from:to]", "b.items[max(from-1, 0):][:to-from]"},
		{"exec/window.go", "b.slice(skipped, b.n)", "b.slice(max(skipped-1, 0), b.n)"},
		{"exec/window.go", "left == 0", "left <= 1"},
		{"exec/aggregate.go", "!b.varies(g.keyVars)", "(b.n <= 2 || !b.varies(g.keyVars))"},
		// Hash tables, and rows in chunks.
		{"exec/table.go", "i := slot.hash", "i := slot.hash + 1"},
		{"exec/table.go", "int(slot.entry) - 1", "max(int(slot.entry)-2, 0)"},
		{"exec/rows.go", "s.chunks[i/chunkRows()]", "s.chunks[max(i-1, 0)/chunkRows()]"},
		// The top-k sort, and the memory of the rows that it drops.
		{"exec/window.go", "skipped + min(", "max(skipped-1, 0) + min("},
		{"exec/sort.go", "min(len(s.order), s.wanted)", "min(len(s.order), s.wanted-1)"},
		{"exec/sort.go", "range s.order", "range s.order[1:]"},
		{"exec/sort.go", "s.worst = all.at(int(i))", "s.worst = all.at(int(s.order[max(len(s.order)-2, 0)]))"},
		{"exec/sort.go", "defer all.release(r)", "all.bytes--; defer all.release(r)"},
		// Expressions that stop early, and folded literals.
		{"exec/expr_call.go", "return coalesce(args)", "return coalesce(args[:len(args)/2])"},
		{"exec/expr_operator.go", "v.Bool() == decisive", "v.Bool() != decisive"},
		{"exec/expr_collection.go", "trues > 0", "trues > 1"},
		{"exec/subquery.go", "e.Form == syntax.PatternPath, column", "e.Form == syntax.CountBlock, column"},
		{"plan/constant.go", "value.List(items...)", "value.List(items[min(1, len(items)):]...)"},
		// The last regular expression, and runs from the pool.
		{"exec/expr_operator.go", "re.pattern != pattern.Text()", "re.pattern[1:] != pattern.Text()[1:]"},
		{"exec/run.go", "Outcome{}", "r.Outcome"},
		// Writes: a named property, shortened chains of absorbed nodes, and commits that are not awaited.
		{"exec/set.go", "len(rest) == 1", "len(rest) <= 2"},
		{"exec/merge_nodes.go", "= last, next", "= last+1, next"},
		{"exec/batches.go", "op.OnError != syntax.Fail", "false"},
		// Text searches: only the best hits, and the memo.
		{"exec/text.go", "Limit: limit", "Limit: max(limit-1, 0)"},
		{"exec/text.go", "len(ranked) == limit", "len(ranked) == limit+1"},
		{"exec/text.go", "range h.ranked", "range h.ranked[min(1, len(h.ranked)):]"},
		{"exec/text.go", "len(r.texts) == 0", "len(r.texts) <= 1"},
		// Vector searches, and the scan for what has no score.
		{"exec/vector.go", "K: k", "K: k - 1"},
		{"exec/vector.go", "len(hits) < k", "len(hits) < k-1"},
		{"exec/vector.go", "len(ids) == enough", "len(ids) == enough-1"},
	}},
	{"fuzz", "TestHashedMembershipChangesNoAnswer", []mutant{
		{"exec/membership.go", "itemsAt(list) != itemsAt(m.list) || ", ""},
		{"exec/membership.go", " || list.Len() != m.list.Len()", ""},
		{"exec/membership.go", "m.hashed && isDefinite(item)", "m.hashed"},
		{"exec/membership.go", "case isDefinite(item):", "case !item.IsNull():"},
		{"exec/membership.go", "value.List(m.doubtful...)", "value.List(m.doubtful[min(1, len(m.doubtful)):]...)"},
		{"exec/membership.go", " || e.Quantifier == syntax.Single", ""},
		{"exec/membership.go", " && !slices.Contains(syntax.FreeVars(sought), each.ID)", ""},
		{"exec/membership.go", "list.Len() > 0", "list.Len() >= 0"},
		{"exec/idset.go", "(1<<(id%64)) != 0", "(2<<(id%64)) != 0"},
	}},
	{"fuzz", "TestPackedSortsChangeNoAnswer", []mutant{
		{"exec/packed.go", "v.Kind() == chunk.kind && ", ""},
		{"exec/sort_packed.go", "nullsFirst := s.descending[key]", "nullsFirst := false"},
		{"exec/sort_packed.go", "nulls[1], key+1)", "nulls[1], len(s.descending))"},
		{"exec/sort_packed.go", "signBit ^ flip", "flip"},
		{"exec/sort_radix.go", "digits[start:end], rows[start:end]", "digits[start+1:end], rows[start+1:end]"},
		{"exec/sort_packed.go", "end-start == 1", "end-start <= 2"},
		{"exec/sort_packed.go", "cmp.Compare(a, b)", "cmp.Compare(b, a)"},
		{"exec/sort_radix.go", "case f < 0:", "case f <= 0:"},
		{"exec/sort_radix.go", "< 1<<53", "<= 1<<53"},
		{"exec/sort_radix.go", "<= (depth+1)*digitBytes", "<= (depth+1)*digitBytes+1"},
		{"exec/sort_radix.go", "v.Kind() == value.KindDate", "v.Kind() >= value.KindDate"},
		{"exec/sort_radix.go", "shift < 64", "shift < 56"},
		{"exec/sort_radix.go", "digits[at-1] > d", "digits[at-1] >= d"},
	}},
	{"fuzz", "TestReadingAheadChangesNoAnswer", []mutant{
		{"exec/readahead.go", "c.ids[at] != id", "c.ids[at] < id"},
		{"exec/readahead.go", "a.upcoming.ids[from:]", "a.upcoming.ids[max(from-1, 0):]"},
		{"exec/expr_labels.go", "a.listed.seek(subject.ID())", "a.listed.ids != nil"},
		{"exec/expr_labels.go", "slices.Equal(r.labelSets[i].tokens, tokens)", "len(r.labelSets[i].tokens) == len(tokens)"},
		{"exec/filter.go", "slices.Contains(held, token)", "slices.Contains(held[:min(len(held), 1)], token)"},
		{"exec/path.go", "b.bind(f.r.frame, i)", "b.bind(f.r.frame, max(i-1, 0))"},
	}},
	{"fuzz", "TestSharedSearchesChangeNoAnswer", []mutant{
		{"exec/bidirectional.go", "!near.shared && ", ""},
		{"exec/bidirectional.go", " && (m.all || len(meetings) == 0)", ""},
		{"exec/bidirectional.go", "s.reached[ends[1-i]]; met", "s.reached[ends[1-i]]; met && i == 0"},
		{"exec/shared_search.go", "e.node == node", "e.node/2 == node/2"},
		{"exec/shared_search.go", "recent[at].side.clear(r)", ""},
	}},
	{"exec", "TestReadsAheadAsFarAsItPays", []mutant{
		{"exec/readahead.go", "len(w.ids)+skipped", "len(w.ids)+min(skipped, 0)"},
		{"exec/readahead.go", "r.frozen && r.program.readsAhead[v]", "r.program.readsAhead[v]"},
		{"exec/readahead.go", "bytes += limit.SizeOf(v)", "bytes += limit.ValueBytes"},
		{"exec/sort_packed.go", "r.announce(v, entity, ids[i])", "r.announce(v, entity, ids[i][:1])"},
	}},
	{"exec", "TestASetOfIDsAgreesWithAMap", []mutant{
		{"exec/idset.go", "clear(s.dense[:shift])", "clear(s.dense[:0])"},
		{"exec/idset.go", "case id + 1", "case id + 2"},
		{"exec/idset.go", "held-1", "max(held, 2)-2"},
		{"exec/idset.go", "s.hashed > 0", "s.hashed > 9"},
		{"exec/idset.go", "s.sparse[slot] != id+1", "s.sparse[slot] != id+2"},
	}},
	{"exec", "TestASearchIsSharedBetweenRows", []mutant{
		{"exec/shared_search.go", "seen[1].rows > seen[0].rows", "seen[1].rows < seen[0].rows"},
	}},
	{"exec", "TestPrefetchesAnnounceWhatIsRead", []mutant{
		{"exec/expand.go", "from[i:], e.pusher.readsPeers", "from[i+1:], e.pusher.readsPeers"},
		{"exec/expand.go", "from[i:], false", "from[i+1:], false"},
		{"exec/reach.go", "s.queue[next:]", "s.queue[next+1:]"},
		{"exec/segment.go", "graph.Node, peers)", "graph.Node, peers[1:])"},
		{"exec/segment.go", "graph.Relationship, rels)", "graph.Relationship, rels[1:])"},
	}},
	{"exec", "TestAValueThatRowsShareIsChargedOnce", []mutant{
		{"exec/rows.go", "len(v.Text()) <= len(previous.Text())", "len(v.Text()) < len(previous.Text())"},
		{"exec/rows.go", "v.Len() <= previous.Len()", "v.Len() < previous.Len()"},
	}},
}
