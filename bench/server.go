package main

import (
	"context"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/bench/internal/peer"
)

// server is Sett's server with default flags but for those given. It lasts through restarts, and watches its memory.
type server struct {
	*peer.Settd
	name  string
	place peer.Place
	flags []string
	grpc  string

	// watching ends the sampling of the running process. peak is the most that earlier samplings saw since takePeak.
	watching func() float64
	peak     float64
}

// server starts an empty server.
func (b *bench) server(name, importDir string, flags ...string) *server {
	s := &server{name: name, place: peer.Place{Import: importDir, Data: b.tempDir()}, flags: flags}
	s.start()
	b.cleanup(s.stop)
	return s
}

func (s *server) start() {
	s.grpc = must(neo4j.FreeAddress())
	s.Settd = must(peer.RunSettd(context.Background(), must(peer.BuildSettd()), s.place, append([]string{"--grpc", s.grpc}, s.flags...)...))
	s.watching = s.Watch()
}

func (s *server) stop() error {
	err := s.Close()
	s.peak = max(s.peak, s.watching())
	return err
}

func (s *server) restart() {
	check(s.stop())
	s.start()
}

// takePeak returns the most memory that maps no file, in MiB, that the server has had since the last call.
func (s *server) takePeak() float64 {
	peak := max(s.peak, s.watching())
	s.peak, s.watching = 0, s.Watch()
	return peak / mebibyte
}
