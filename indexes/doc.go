// Package indexes is the interface between Sett and the code that implements an index. It is part of
// the supported Go API. Its subpackages are not, except indextest.
//
// A [Provider] implements one kind of index under a name, which CREATE INDEX selects with
// OPTIONS {provider: "name"}. A [Registry] holds the providers of one database. A provider is one of
// two sorts:
//
//   - A [Ranged] provider only turns values into ordered keys. The database stores the keys with the
//     graph, in the same transactions. B-tree indexes are of this sort.
//   - A [Derived] provider keeps an [Index] in files of its own, which the database feeds with
//     committed changes. That Index is also a [Nearest] for vectors, or a [Matcher] for text.
//
// A derived index knows nothing of transactions. It holds one version of each entity, the last that it
// was given. The database works out which entities a reader must see differently, because of its
// snapshot or its own writes, and corrects each search. The database also replays what a crash lost,
// and builds the index again if its files do not open.
//
// A provider's duties are to refuse options that it does not know, to allow searches while a change
// is being applied, and to notice damage when it opens its files. Package indextest checks them.
package indexes
