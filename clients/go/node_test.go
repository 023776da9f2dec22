package sett_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	sett "github.com/settdb/sett/clients/go"
	"github.com/settdb/sett/clients/internal/fixture"
)

const countAll = "MATCH (n) RETURN count(n)"

func TestANodeWithoutAQuorum(t *testing.T) {
	ctx, cluster := t.Context(), fixture.Cluster(t)
	alone := connect(t, cluster.Node(0).GRPCAddr)
	must(alone.Execute(ctx, "CREATE ()", nil))
	equal(t, single(t, alone, countAll, nil), int64(1))
	cluster.Node(1).Kill()
	cluster.Node(2).Kill()
	wantCode(t, errorOf(alone.Execute(ctx, countAll, nil)), "NoLeaderAvailable")
	equal(t, single(t, alone, countAll, nil, sett.Local()), int64(1))
	equal(t, must(drain(alone.Stream(ctx, "MATCH (n) RETURN n", nil, sett.Local()))), 1)
	equal(t, alone.Transact(ctx, func(tx *sett.Tx) error { return errorOf(tx.Execute(ctx, countAll, nil)) }, sett.Local()), nil)
	wantCode(t, errorOf(alone.Execute(ctx, "CREATE ()", nil, sett.Local())), "AccessMode")
	equal(t, single(t, connect(t, cluster.Addresses(0)+","+fixture.Open(t)), countAll, nil), int64(0))
}

func TestOnlyWhatDidNothingGoesToTheNextAddress(t *testing.T) {
	ctx := t.Context()
	open := fixture.Open(t)
	dead := fixture.Dead(t)
	fresh := func() *sett.Client { return connect(t, dead+", "+open+","+open) }
	equal(t, errors.Is(errorOf(fresh().Execute(ctx, "/* cut reply */ CREATE ()", nil)), sett.ErrOutcomeUnknown), true)
	equal(t, errors.Is(errorOf(fresh().Stream(ctx, "/* cut reply */ CREATE ()", nil)), sett.ErrOutcomeUnknown), true)
	equal(t, single(t, fresh(), countAll, nil), int64(2))

	var content strings.Builder
	blob := must(fresh().UploadBlob(ctx, strings.NewReader("moved"), ""))
	must(fresh().DownloadBlob(ctx, &content, blob.ID))
	equal(t, content.String(), "moved")
	equal(t, fresh().DeleteBlob(ctx, blob.ID), nil)
	wantCode(t, errorOf(connect(t, dead+","+dead, sett.WithRetryFor(100*time.Millisecond)).Execute(ctx, "CREATE ()", nil)), "CommunicationError")
	wantCode(t, errorOf(sett.New(open+",")), "ArgumentError")
}
