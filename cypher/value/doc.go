// Package value is Cypher's data model: what a parameter, a property and a result cell can hold.
// It is part of Sett's supported Go API.
//
// A [Value] is two words and immutable. Its zero value is null. Make one with the constructor named
// after its kind ([Int], [String], [List]), or from ordinary Go data with [Of]. Read one by switching
// on [Value.Kind] and calling the accessor of that kind, or turn it back into Go data with [Value.Go].
//
// The caller has two duties:
//
//   - Call an accessor only on its own kind. On any other it returns its type's zero value.
//   - Do not change a slice after passing it to a constructor, nor one that an accessor returned.
//     Values share their memory, with each other and with the database's caches.
//
// Values cannot be compared with ==, which would compare addresses.
package value
