// Package sett is the Go client for the Sett graph database. It speaks gRPC, and links none of the server.
//
//	client, err := sett.New("127.0.0.1:7080")
//	...
//	result, err := client.Execute(ctx, "MATCH (b:Badger {name: $name}) RETURN b.born", sett.Params{"name": "Ash"})
//	...
//	var born int
//	err = result.Rows[0].Scan(&born)
//
// One [Client] serves a whole program. Each of its calls sees what its earlier calls committed.
//
// # What is run again
//
// [Client.Transact] runs its function again after a transient error, such as a conflict, so that function must
// have no effect outside its transaction. With several addresses, a call that is sure to have done nothing, because
// its node is down or has no leader, goes to the next. Nothing else is ever run again. If the reply to a commit is
// lost, the error is [ErrOutcomeUnknown], and only the caller can find out whether it happened.
//
// # Values
//
//	Cypher            In a result                   Also as a parameter
//	null              nil                           a nil pointer
//	BOOLEAN, STRING   bool, string
//	INTEGER           int64                         any integer that fits
//	FLOAT             float64                       float32
//	bytes             []byte
//	LIST              []any                         any slice or array
//	vector            []float32
//	MAP               map[string]any                any map with string keys, or a struct
//	ZONED DATETIME    time.Time
//	other times       Date, Time, LocalTime, LocalDateTime
//	DURATION          Duration                      time.Duration
//	POINT             Point
//	entities          Node, Relationship, Path
//
// The key of a struct's field is its tag, as in `sett:"born"`, or else its name. The tag "-" leaves it out.
package sett
