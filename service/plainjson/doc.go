// Package plainjson reads and writes the messages of package settv1 as the JSON of the REST API. It is not
// part of the supported API.
//
// Protobuf's own JSON would spell the number 30 as {"intValue": "30"}. Here a Cypher value is the JSON
// that a person would write, and a Row is an array. Every other message follows from its descriptor, so a
// new RPC needs no code here:
//
//   - a field has its name in the proto, and an integer is a number;
//   - a message or optional field is left out when it is not set, and every other field is always there;
//   - a timestamp is RFC 3339 in UTC, with microseconds.
//
// A value that JSON has no type for is tagged in a request, as {"$type": "date", "value": "2026-03-15"}.
// A reply is either plain, with no tag anywhere, or typed, with the same tags as a request. Where tags
// have a meaning, a map that has a "$type" key of its own goes inside the tag "map".
//
// [Schemas] describes by the same rules, so the OpenAPI document cannot drift from the replies.
//
// The parser is this package's own because encoding/json accepts duplicate keys, and silently replaces
// invalid UTF-8 and half surrogate pairs.
package plainjson
