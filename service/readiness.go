package service

import (
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	"github.com/settdb/sett/engine"
)

// isReady is false for a node of a cluster until it has caught up, and has the user that callers must log in as.
func isReady(db *engine.DB, c Config) bool {
	if !db.Ready() {
		return false
	}
	if !db.Clustered() || !c.RequireLogin {
		return true
	}
	hasUsers, _ := db.HasUsers()
	return hasUsers
}

// followReadiness has gRPC's health service say of the whole server what /readyz does.
func (s *Server) followReadiness(db *engine.DB, c Config) {
	for tick := time.Tick(200 * time.Millisecond); !s.stopping.Load() && !s.closed.Load(); <-tick {
		state := healthpb.HealthCheckResponse_NOT_SERVING
		if isReady(db, c) {
			state = healthpb.HealthCheckResponse_SERVING
		}
		s.health.SetServingStatus("", state)
	}
}
