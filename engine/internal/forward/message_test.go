package forward

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"io"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/importer"
)

// releasedMessages returns what testdata/bc4f506.gob holds: a message with every field set, and then one of each other kind.
// The code of that release encoded them, from its own types and constants. The file is never written again.
func releasedMessages() []*message {
	at := time.Date(2026, 3, 15, 12, 30, 0, 0, time.UTC)
	position := status.Position{Offset: 1, Line: 2, Column: 3}
	notifications := []status.Notification{{Code: status.TriggerCycle, Message: "a notice", Position: position}}
	plan := &Plan{
		Operator: "Projection", Details: "n", EstimatedRows: 1.5, EstimatedCost: 2.5,
		Profile: &Profile{Rows: 1, DBHits: 2, Time: 3}, Children: []*Plan{{Operator: "AllNodesScan"}},
	}
	properties := value.Map(map[string]value.Value{"k": value.Int(1)})
	from := value.Node{ID: 1, Labels: []string{"A"}, Properties: properties}.Value()
	rel := value.Relationship{ID: 7, Type: "T", Start: 1, End: 1, Properties: properties}.Value()
	row := value.List(value.String("text"), value.Path(from, rel, from), value.Map(map[string]value.Value{"n": from}))
	all := []*message{{
		Kind:      askStatement,
		Principal: &wirePrincipal{Name: "ada", Roles: []access.Role{access.Reader, access.Admin}, Expires: at, MustChangePassword: true},
		UserID:    "user", ID: "id", Query: "RETURN $k", Session: "a/s", Parameters: toWire(properties),
		ReadOnly: true, Last: true, Timeout: time.Second, At: at, MaxResultBytes: 99,
		Columns: []string{"a", "b", "c"}, Rows: []wireValue{toWire(row)},
		Summary: &Summary{Stats: Stats{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17}, Notifications: notifications, Plan: plan, Timestamp: at, Writes: true},
		Explanation: &Explanation{Plan: plan, Notifications: notifications, Suggestions: []Suggestion{{
			Kind: "kind", Severity: "severity", Explanation: "why", DDL: "ddl", RewrittenQuery: "rewrite", ID: "id", Detector: "detector",
			CostBefore: 2, CostAfter: 1, Equivalent: true,
		}}},
		Bytes: []byte("bytes"),
		Blob:  &Blob{ID: "blob", Size: 5, ContentType: "text/plain", Created: at},
		Import: &wireImport{
			Name: "nightly", Restart: true, Resume: true, SkipBadRows: true,
			Names: [][]string{{"T"}}, Rows: []uint32{0}, Starts: []int64{1}, Ends: []int64{-2}, VersionsOf: []int64{3},
			Columns: []wireColumn{{Key: "k", Rows: []uint32{0}, Values: toWire(value.List(value.Int(4)))}},
		},
		News: &importer.Update{
			BadRows:   []importer.BadRow{{Row: 1, Message: "bad", Start: true, End: true}},
			Committed: &importer.Progress{Rows: 3, Nodes: 2, Relationships: 1, Checkpoint: []byte("c"), Finished: true, Acknowledged: true},
			Written:   4,
		},
		Failure: &status.Error{Code: status.SemanticError, Message: "wrong", Position: position, Detail: "detail", Runtime: true},
	}}
	for _, k := range []kind{
		askExplain, askBegin, askKeepAlive, askCommit, askRollback, askPutBlob, askDeleteBlob, askImport,
		sendChunk, sendRows, sendCommit, sendAcknowledge, sendEnd, sayRows, sayReady, sayUpdate, sayDone,
	} {
		all = append(all, &message{Kind: k})
	}
	return all
}

// Gob matches fields by name in both directions. So if each field that the release sends arrives, the release
// also reads each of them when this code sends it.
func TestTheMessagesOfTheReleaseAreUnderstood(t *testing.T) {
	encoded, err := os.ReadFile("testdata/bc4f506.gob")
	if err != nil {
		t.Fatal(err)
	}
	decoder := gob.NewDecoder(bytes.NewReader(encoded))
	for i, want := range releasedMessages() {
		got := &message{}
		if err := decoder.Decode(got); err != nil {
			t.Fatalf("message %d: %v", i, err)
		}
		if !reflect.DeepEqual(got, want) {
			gotText, _ := json.Marshal(got)
			wantText, _ := json.Marshal(want)
			t.Errorf("message %d:\n got %s\nwant %s", i, gotText, wantText)
		}
	}
	if err := decoder.Decode(&message{}); !errors.Is(err, io.EOF) {
		t.Errorf("after the last message: %v", err)
	}
}

func TestValuesThatCannotBeStoredCrossTheWire(t *testing.T) {
	got, err := releasedMessages()[0].Rows[0].value()
	const want = `['text', (:A {k: 1})-[:T {k: 1}]->(:A {k: 1}), {n: (:A {k: 1})}]`
	if err != nil || got.String() != want {
		t.Errorf("got %s, %v", got, err)
	}
}
