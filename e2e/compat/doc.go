// Package compat tests the project's two promises against the real binaries. It is not part of the supported API.
//
// A program written against a release keeps working: testdata/surface.txt lists, one fact to a line, what the
// releases offered outside Go and the protos. The test reads the same facts from the current binaries, and fails on
// each line that is no longer true. New facts pass.
//
// Data stored by a release opens whole: testdata/fixtures has a folder for each release, with data directories and a
// backup that its binaries wrote, and the answers that they gave. The test opens each with the current binaries, and
// must get the same answers.
//
// Only a release writes those files, through the flag -record, and the file RELEASE names the latest one. When a
// test here fails, mend the code and leave testdata as it is. docs/compatibility.md has the steps at a new release.
package compat
