// Package text provides full-text indexes on Bleve. It is not part of the supported API.
//
// Bleve's scorch engine stores the postings, merges segments and gives snapshots. Analysis, the query
// language and scoring are ours: a score is textbook BM25 over the documents that the reader sees, and
// so does not depend on how they happen to be spread over segments, or on which were once deleted.
//
// Each property has, for each language that occurs in it, a field of stems with their positions and a
// field of words as they are spelt, which prefix and fuzzy terms search. A query is analysed once for
// each such language, so a word always meets documents through their own analyzer.
//
// A reader's overlay becomes further segments, held in memory, and the entities that it hides are
// treated as deleted. The rest of a search cannot tell the difference.
package text
