// Package binding ties the description of an index to the graph. It holds what B-trees and derived indexes have in
// common, so that neither package imports the other.
//
// A schema names labels and properties, and records hold tokens. [Bind] makes an [Index] that looks each token up
// until it exists, and then keeps it. An Index answers three questions: whether it covers an entity, whether a change
// can alter what it holds, and what the values of its fields are. It also lists the entities that it covers, and those
// that commits have changed, for builds and checks.
//
// # The caller's duties
//
// Complete Fields and Filters before the Index is shared, and change nothing after. Call [Index.Intern] in the
// transaction that creates the index. Look at Missing before using the provider.
package binding
