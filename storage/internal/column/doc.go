// Package column stores the values that the entities of one segment have for one property key, so that any of them is
// read in constant time, straight from the stored bytes.
//
// A column says which slots have a value, and then holds those values in one of three forms:
//
//   - Numbers: values that are all on one codec.Scale, such as integers or the datetimes of one zone, as packed integers.
//   - Strings: their bytes one after another, with packed offsets.
//   - Values of any kind, or of mixed kinds: the same, of their stored forms.
//
// The last two keep each distinct value once if that saves enough, and a packed code for each slot. A [Builder] chooses
// the form, and cuts a long column into pieces, each a column of its own, so that a miss of the cache stays cheap.
//
// The caller's duties are to verify a checksum before it decodes, and never to change the bytes afterwards.
package column
