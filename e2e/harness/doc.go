// Package harness runs the real settd and sett for tests. It is not part of the supported API.
//
// A test package calls [Main] from its TestMain. The binaries are built once, when a test first needs them.
// [Start] gives a server on free loopback ports with a directory of its own, and kills it when the test ends:
//
//	s := harness.Start(t, "--history", "1h")
//	s.GRPC().Must(t, "CREATE (:Badger {name: $name})", "name", "Bramble")
//	s.Kill()
//	s = s.Restart(t)
//	for _, door := range s.Doors() {
//		door.Want(t, "[[1]]", "MATCH (b:Badger) RETURN count(b)")
//	}
//
// A [Door] gives gRPC and REST one face, so that a test is written once and holds on both. [StartCluster] gives
// three nodes, and a proxy between each two.
package harness
