// Package csv is the one streaming reader of delimited text, for LOAD CSV and bulk import. It is not
// part of the supported API.
//
// The format is RFC 4180. A record that breaks it is tried again with \" as an escaped quote. An empty
// field is null unless it is quoted. A row with nothing in any field is skipped.
//
// [NewReader] works out how a file was saved, in three steps:
//
//   - Compression, from the first bytes: gzip, zlib, or a zip archive of one file.
//   - Encoding: UTF-8, UTF-16, or Windows-1252 if the first text beyond ASCII is not UTF-8. Text that
//     mixes two, or reads like another code page, is an error.
//   - Layout, from the first rows: a sep= line, the delimiter, a title above the header, and a space
//     that follows every delimiter.
//
// A file that is well-formed with commas is read with commas. So without a header, semicolons and pipes
// are text unless the caller or a sep= line says otherwise. A file that two other delimiters fit
// equally well is an error.
//
// Fields are text. A [Notation] reads the numbers and dates of a column that has a type, however they are spelt.
//
// Every error of a reader has the code status.ExternalResourceFailed. The caller adds the file's name.
package csv
