package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service"
)

// lastWords is how long the requests that a stop cancels have to deliver their errors.
const lastWords = time.Second

// serve runs the server until ctx ends.
func serve(ctx context.Context, s *settings, log io.Writer) error {
	options := s.options(log)
	logger, config := options.Logger, s.doors
	config.Limits, config.Logger = options.Limits, logger
	s.log.capture(logger)
	s.limitHeap()
	paceCollector()
	password, err := s.login.adminPassword()
	if err == nil {
		err = s.login.addAuthenticators(&config)
	}
	if err == nil {
		// Only a database that exists can have users, so no other is made just to be refused.
		_, absent := os.Stat(s.data)
		err = config.Check(password != "" || absent == nil)
	}
	if err != nil {
		return cli.Usagef("%w", err)
	}
	options.Cluster.Secret, config.RequireLogin = password, password != ""
	db, err := engine.Open(s.data, options)
	if err != nil {
		return err
	}
	if db.Clustered() {
		go s.login.ensureAdminInCluster(ctx, db, password, logger)
	} else if err := s.login.ensureAdmin(ctx, db, password); err != nil {
		return errors.Join(err, db.Close())
	}
	if hasUsers, err := db.HasUsers(); err == nil {
		if err := config.Check(hasUsers || config.RequireLogin); err != nil {
			return errors.Join(cli.Usagef("%w", err), db.Close())
		}
	}
	server, err := service.Start(db, config)
	if err != nil {
		return errors.Join(err, db.Close())
	}
	if config.Insecure && !server.RequiresLogin() {
		logger.Warn("--insecure is set: anyone who can reach the server can read and change everything")
	}
	if db.Clustered() && server.RequiresLogin() && password == "" && options.Cluster.Cert == "" {
		logger.Warn("any process on this machine can pass for a peer. Give every node --admin-password-file, or --raft-cert")
	}
	logger.Info("serving", "grpc", cmp.Or(server.GRPCAddr(), "off"), "http", cmp.Or(server.HTTPAddr(), "off"),
		"bolt", cmp.Or(server.BoltAddr(), "off"), "data", s.data, "login", server.RequiresLogin(), "tls", config.TLSCert != "")

	select {
	case <-ctx.Done():
	case err = <-server.Failed():
	case err = <-db.Failed():
	}
	logger.Info("stopping")
	resign(db, s.grace)
	if !drain(server, s.grace) {
		logger.Warn("cancelling the requests that outlasted --shutdown-grace")
	}
	// Closing the database waits for its statements, and one may be stuck on a client until the doors close.
	closed := make(chan error, 1)
	go func() { closed <- db.Close() }()
	drain(server, lastWords)
	server.Close()
	if err = errors.Join(err, <-closed); err == nil {
		logger.Info("stopped")
	}
	return err
}

func drain(server *service.Server, wait time.Duration) bool {
	ctx, cancel := context.WithTimeout(context.Background(), wait)
	defer cancel()
	return server.Drain(ctx)
}
