package peer

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/bench/internal/table"
)

// mostClients bounds a driver's pool.
const mostClients = 2048

// Bolt is a server that is reached through Neo4j's Go driver.
type Bolt struct {
	Client
	Process
	driver  driver.DriverWithContext
	version string
	stop    func() error
}

// Client is a session, for one goroutine at a time.
type Client struct{ session driver.SessionWithContext }

func connect(address string) (*Bolt, error) {
	d, err := driver.NewDriverWithContext("bolt://"+address, driver.NoAuth(), func(c *config.Config) {
		c.TelemetryDisabled = true
		c.NotificationsMinSeverity = "OFF"
		c.MaxConnectionPoolSize = mostClients
	})
	if err != nil {
		return nil, err
	}
	b := &Bolt{driver: d}
	b.Client = b.NewClient()
	return b, nil
}

// NewClient returns another session. It needs no closing.
func (b *Bolt) NewClient() Client {
	return Client{b.driver.NewSession(context.Background(), driver.SessionConfig{DatabaseName: "neo4j"})}
}

// Stream hands each row of a statement to take.
func (c Client) Stream(ctx context.Context, query string, p Parameters, take func([]any)) error {
	// Given a context that can end, the driver starts a goroutine for each read. The server keeps the time instead.
	var options []func(*driver.TransactionConfig)
	if deadline, ok := ctx.Deadline(); ok {
		options = append(options, driver.WithTxTimeout(max(time.Until(deadline), time.Millisecond)))
	}
	ctx = context.Background()
	result, err := c.session.Run(ctx, query, p, options...)
	if err != nil {
		return err
	}
	for result.Next(ctx) {
		take(result.Record().Values)
	}
	return result.Err()
}

// Execute implements Database.
func (c Client) Execute(ctx context.Context, query string, p Parameters) (rows [][]any, err error) {
	err = c.Stream(ctx, query, p, func(row []any) { rows = append(rows, row) })
	return rows, err
}

// Time implements Database.
func (c Client) Time(ctx context.Context, query string, all []Parameters, budget time.Duration) (time.Duration, error) {
	return timeEach(len(all), budget, func(i int) error { return c.Stream(ctx, query, all[i], func([]any) {}) })
}

// Load implements Database.
func (b *Bolt) Load(ctx context.Context, tables []*table.Table) error {
	return loadInBatches(ctx, b, tables)
}

// Version implements Database.
func (b *Bolt) Version() string { return b.version }

// Close stops the server. It does nothing the second time.
func (b *Bolt) Close() error {
	stop := b.stop
	b.stop = nil
	if stop == nil {
		return nil
	}
	return errors.Join(b.driver.Close(context.Background()), stop())
}

// StartNeo4j starts Neo4j on an empty store.
func StartNeo4j(ctx context.Context, place Place) (*Bolt, error) {
	b, _, err := startNeo4j(ctx, place, nil)
	if err != nil {
		return nil, err
	}
	// Its virtual machine compiles the path of every request only after many thousands.
	if _, err := b.Time(ctx, "RETURN $n", slices.Repeat([]Parameters{{"n": 1}}, 40_000), 30*time.Second); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// startNeo4j starts Neo4j with the flags of its own distribution that bear on speed.
func startNeo4j(ctx context.Context, place Place, importArguments []string) (*Bolt, *neo4j.Server, error) {
	server, err := neo4j.Start(ctx, neo4j.Options{
		Heap: "2g", PageCache: "2g", Progress: os.Stderr, Import: importArguments,
		Settings:  map[string]string{"server.directories.import": place.Import},
		JavaFlags: []string{"-XX:+UseG1GC", "-XX:+UnlockExperimentalVMOptions", "-XX:+TrustFinalNonStaticFields", "-XX:+DisableExplicitGC"},
	})
	if err != nil {
		return nil, nil, err
	}
	b, err := connect(server.Address)
	if err != nil {
		return nil, nil, errors.Join(err, server.Stop())
	}
	b.Process = Process(server.Pid())
	b.version = neo4j.Version
	b.stop = server.Stop
	return b, server, nil
}
