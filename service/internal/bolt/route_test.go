package bolt

import (
	"fmt"
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

func TestRoutesOf(t *testing.T) {
	member := func(id, door string, ready bool) engine.ClusterMember {
		return engine.ClusterMember{ID: id, Address: id + ":7082", Status: &engine.ClusterStatus{CaughtUp: ready, Doors: map[string]string{Door: door}}}
	}
	a, b := member("a", "public:1", true), member("b", "[::]:2", true)
	absent := []engine.ClusterMember{member("behind", "behind:3", false), member("closed", "", true), {ID: "down"}}
	for want, cluster := range map[string]engine.ClusterStatus{
		"['public:1', 'b:2'] ['b:2'] ['public:1'] 10": {Leader: "a", Members: append(absent, a, b)},
		"['public:1'] ['public:1'] ['public:1'] 10":   {Leader: "a", Members: append(absent, a)},
		"['b:2'] ['b:2'] ['b:2'] 1":                   {Leader: "down", Members: append(absent, b)},
		"['here:4'] ['here:4'] ['here:4'] 1":          {Members: absent},
	} {
		table := routesOf(cluster, []value.Value{value.String("here:4")})
		if got := fmt.Sprint(value.List(table.route...), value.List(table.read...), value.List(table.write...), table.secondsValid); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
