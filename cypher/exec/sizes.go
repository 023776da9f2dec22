package exec

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
)

// The sizes in this file change the speed of a query and never its answer. In a released binary each
// function is a constant, the last argument of Size. Tests shrink them, as far as the argument before it.

// These two are the lengths of arrays, which hold the usual size and so any smaller one.
const (
	maxBatchSize  = 1024
	maxBloomWords = 1024
)

// batchSize is the most rows that an operator gathers before it pushes them.
func batchSize() int { return invariants.Size("exec.batchSize", 2, maxBatchSize) }

// firstPart is how many rows of a long batch a filter takes at first.
func firstPart() int { return min(invariants.Size("exec.firstPart", 1, 64), batchSize()) }

// firstScanBatch is how many ids a scan or seek lists before its first push.
func firstScanBatch() int { return min(invariants.Size("exec.firstScanBatch", 1, 16), batchSize()) }

// mostCountedRows bounds a batch with no columns. A later operator may take its rows one by one, and looks
// for cancellation between batches.
func mostCountedRows() int { return invariants.Size("exec.mostCountedRows", 1, 1<<16) }

// workBetweenChecks is how many rows or items a run handles before it looks for cancellation.
func workBetweenChecks() int { return invariants.Size("exec.workBetweenChecks", 1, 4096) }

// prefetchWindow is how many reads an operator announces at once.
func prefetchWindow() int { return invariants.Size("exec.prefetchWindow", 1, graph.PrefetchWindow) }

// shortList is the length up to which storage keeps a list in one piece with its node's others.
func shortList() int { return invariants.Size("exec.shortList", 1, 64) }

// mostJoinedSegments is how many adjacency lists it pays to copy into one batch.
func mostJoinedSegments() int { return invariants.Size("exec.mostJoinedSegments", 2, 4) }

// questionsPerID is how often, for each id in its span, a degreeMemo is asked before it keeps an array.
func questionsPerID() uint64 { return uint64(invariants.Size("exec.questionsPerID", 0, 2)) }

// mostMemoIDs bounds the array of a degreeMemo.
func mostMemoIDs() uint64 { return uint64(invariants.Size("exec.mostMemoIDs", 64, 1<<20)) }

// mostMemoDegree is the highest degree that a degreeMemo keeps.
func mostMemoDegree() int64 { return int64(invariants.Size("exec.mostMemoDegree", 3, 1<<31-1)) }

// linksPerSearch is how many relationships can be hashed for the cost of a search for one peer.
func linksPerSearch() int64 { return int64(invariants.Size("exec.linksPerSearch", 1, 8)) }

// mostLinks bounds the table of a linker, which is not charged to the query.
func mostLinks() int64 { return int64(invariants.Size("exec.mostLinks", 4, 1<<14)) }

// bloomWords is how much of its Bloom filter a linker uses.
func bloomWords() graph.ID { return graph.ID(invariants.Size("exec.bloomWords", 1, maxBloomWords)) }

// keptWords is the length up to which an emptied set or queue keeps an array for its next use.
func keptWords() int { return invariants.Size("exec.keptWords", 2, 2048) }

// wordsPerID is how many words the bitmap of an idSet may have for each id in the set.
func wordsPerID() int { return invariants.Size("exec.wordsPerID", 1, 8) }

// fewestIDSlots is the first length of the hash set of an idSet, a power of two.
func fewestIDSlots() int { return 1 << invariants.Size("exec.fewestIDSlots", 1, 6) }

// fewestTableSlots is the first length of a table, a power of two.
func fewestTableSlots() int { return 1 << invariants.Size("exec.fewestTableSlots", 1, 4) }

// chunkRows is how many saved rows share an array.
func chunkRows() int { return invariants.Size("exec.chunkRows", 1, 512) }

// fewestSorted is the least that a top-k sort takes k to be when it decides whether to drop rows.
func fewestSorted() int { return invariants.Size("exec.fewestSorted", 1, 32) }

// shortTrail is how many relationships of a trail are searched one by one.
func shortTrail() int { return invariants.Size("exec.shortTrail", 1, 32) }

// repetitionsPerArray is how many repetitions of a step share an array of relationships.
func repetitionsPerArray() int { return invariants.Size("exec.repetitionsPerArray", 1, 64) }

// slack is how much longer than the shortest walk a path can be before listPaths checks, at each
// step, that the origin can still be reached. Where there are fewer paths than are wanted, that
// check is what keeps it from trying every trail in the graph.
func slack() int { return invariants.Size("exec.slack", 0, 2) }

// rememberedSearches is how many text searches a run keeps the hits of.
func rememberedSearches() int { return invariants.Size("exec.rememberedSearches", 1, 8) }

// mostVectorHits is the most that a vector index is asked for. Beyond it, a scan is no slower.
func mostVectorHits() int { return invariants.Size("exec.mostVectorHits", 4, 1<<20) }

// fewestAnnounced is the length from which a batch read beats single ones.
func fewestAnnounced() int { return invariants.Size("exec.fewestAnnounced", 1, 4) }

// mostReadAhead is the most ids that an expression reads at once.
func mostReadAhead() int { return invariants.Size("exec.mostReadAhead", 2, 256) }

// readAheadBytes is about how large the values may be that an expression reads at once.
func readAheadBytes() int64 { return int64(invariants.Size("exec.readAheadBytes", 64, 64<<10)) }

// rememberedLabelSets is how many different results of labels() a run keeps, to give them again.
func rememberedLabelSets() int { return invariants.Size("exec.rememberedLabelSets", 1, 16) }

// shortestHashed is the length from which IN may hash a list.
func shortestHashed() int { return invariants.Size("exec.shortestHashed", 1, 12) }

// searchesBeforeHashing is at which question about one list IN hashes it.
func searchesBeforeHashing() int { return invariants.Size("exec.searchesBeforeHashing", 1, 12) }

// recentEnds is how many nodes at either end of shortest paths are watched for coming again.
func recentEnds() int { return invariants.Size("exec.recentEnds", 1, 16) }

// idleSearchBytes bounds the shared searches that the current row does not use.
func idleSearchBytes() int64 { return int64(invariants.Size("exec.idleSearchBytes", 0, 16<<20)) }

// packedRows is how many values of a packed column share an array. A sort packs its rows once it has that many.
func packedRows() int { return invariants.Size("exec.packedRows", 2, 2048) }

// mostInserted is how many digits it pays to sort by insertion.
func mostInserted() int { return invariants.Size("exec.mostInserted", 1, 48) }

// mostStringDigits is how many digits of strings are sorted before the rest of them is compared.
func mostStringDigits() int { return invariants.Size("exec.mostStringDigits", 1, 8) }

// mostSortedInCache is how many digits a radix sort passes over before it splits them.
func mostSortedInCache() int { return invariants.Size("exec.mostSortedInCache", 4, 1<<15) }
