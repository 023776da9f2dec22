package bolt

import (
	"cmp"
	"net"
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// Door is the name under which a node of a cluster advertises this door.
const Door = "bolt"

// routingTable holds addresses by role.
type routingTable struct {
	route, read, write []value.Value
	secondsValid       int64
}

// route answers with the addresses of the cluster. A single server has every role, under the address that the
// client reached it by. That is right behind a port mapping too, where the server's own is not.
func (c *conn) route(routing, extra value.Value) error {
	const surveyTime = time.Second
	database, err := databaseOf(extra)
	if err != nil {
		return err
	}
	here := []value.Value{value.String(cmp.Or(routing.Get("address").Text(), c.address, c.socket.LocalAddr().String()))}
	table := routingTable{here, here, here, 300}
	if c.db.Clustered() {
		cluster, err := c.db.SurveyCluster(c.ctx, surveyTime)
		if err != nil {
			return err
		}
		table = routesOf(cluster, here)
	}
	role := func(name string, addresses []value.Value) value.Value {
		return mapOf(entry{"role", value.String(name)}, entry{"addresses", value.List(addresses...)})
	}
	servers := value.List(role("ROUTE", table.route), role("READ", table.read), role("WRITE", table.write))
	c.success(entry{"rt", mapOf(entry{"ttl", value.Int(table.secondsValid)}, entry{"db", value.String(database)}, entry{"servers", servers})})
	return nil
}

// routesOf sends writes to the leader and reads to the other nodes that are ready. Any node can do either, so
// a role that nobody has falls to all of them, and a table that is out of date only costs a hop.
func routesOf(cluster engine.ClusterStatus, here []value.Value) routingTable {
	t := routingTable{secondsValid: 10}
	for _, m := range cluster.Members {
		if m.Status == nil || !m.Status.CaughtUp || m.Status.Doors[Door] == "" {
			continue
		}
		address := value.String(reachable(m.Status.Doors[Door], m.Address))
		t.route = append(t.route, address)
		if m.ID == cluster.Leader {
			t.write = append(t.write, address)
		} else {
			t.read = append(t.read, address)
		}
	}
	if t.route == nil {
		t.route = here
	}
	if t.read == nil {
		t.read = t.route
	}
	if t.write == nil {
		t.write, t.secondsValid = t.route, 1
	}
	return t
}

// reachable gives a door that listens on all interfaces the host that the node's peers know it by.
func reachable(door, peer string) string {
	host, port, _ := net.SplitHostPort(door)
	if net.ParseIP(host).IsUnspecified() {
		host, _, _ = net.SplitHostPort(peer)
	}
	return net.JoinHostPort(host, port)
}
