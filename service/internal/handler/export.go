package handler

import (
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

func (s *transferService) Export(_ *settv1.ExportRequest, stream settv1.TransferService_ExportServer) error {
	parts := &exportParts{stream: stream, pending: new(settv1.ExportResponse)}
	snapshot, err := s.db.Export(stream.Context(), parts)
	if err != nil {
		return err
	}
	parts.pending.Timestamp = timestamppb.New(snapshot)
	return parts.flush()
}

// exportParts gathers an export into messages.
type exportParts struct {
	stream  settv1.TransferService_ExportServer
	pending *settv1.ExportResponse
	bytes   int64
}

func (p *exportParts) Outline(o engine.ExportOutline) error {
	encode := func(uses []engine.PropertyUse) (messages []*settv1.PropertyUse) {
		for _, u := range uses {
			messages = append(messages, &settv1.PropertyUse{Key: u.Key, Kind: u.Kind.String(), Count: u.Count})
		}
		return messages
	}
	p.pending.Outline = &settv1.ExportOutline{
		Nodes: o.Nodes, Relationships: o.Relationships, Statements: o.Statements, PastVersions: o.PastVersions,
		NodeProperties: encode(o.NodeProperties), RelationshipProperties: encode(o.RelationshipProperties),
	}
	for _, b := range o.Blobs {
		p.pending.Outline.Blobs = append(p.pending.Outline.Blobs, encodeBlob(b))
	}
	return p.flush()
}

func (p *exportParts) Entity(v value.Value) error {
	m := wire.Encode(v)
	if v.Kind() == value.KindNode {
		p.pending.Nodes = append(p.pending.Nodes, m.GetNodeValue())
	} else {
		p.pending.Relationships = append(p.pending.Relationships, m.GetRelationshipValue())
	}
	return p.grew(v)
}

func (p *exportParts) PastVersion(v value.Value, node value.ID) error {
	p.pending.PastVersions = append(p.pending.PastVersions, &settv1.PastVersion{Version: wire.Encode(v).GetNodeValue(), Node: int64(node)})
	return p.grew(v)
}

func (p *exportParts) grew(v value.Value) error {
	p.bytes += limit.SizeOf(v)
	if p.bytes < chunkBytes {
		return nil
	}
	return p.flush()
}

func (p *exportParts) flush() error {
	err := p.stream.Send(p.pending)
	p.pending, p.bytes = new(settv1.ExportResponse), 0
	return err
}
