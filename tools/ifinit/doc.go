// Command ifinit reports each if and switch whose header hides a statement that has nothing to do with its condition.
//
//	ifinit [-fix] DIRECTORY...
//
// A header may declare or assign what the condition tests, and nothing else:
//
//	if err := f(); err != nil {          // plain
//	if n, err = f(); err != nil {        // plain
//	if x.record(err); err == nil {       // a call
//	if n++; n > limit {                  // an increment, as is n += 2
//	if done = true; err != nil {         // the condition does not read done
//	if a, b = f(), g(); a > 0 {          // nor b, which has a value of its own
//
// It reads every Go file under the directories, whatever its module and build tags, but for generated files and those
// in testdata, node_modules, bin and hidden folders. The exit status is 1 if it reports anything.
//
// With -fix it moves each such statement to a line of its own, and reports only those that it cannot move without
// the risk of a change in meaning.
package main
