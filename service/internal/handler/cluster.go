package handler

import (
	"context"
	"time"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

func (s *adminService) GetCluster(ctx context.Context, _ *settv1.GetClusterRequest) (*settv1.GetClusterResponse, error) {
	const surveyTime = 2 * time.Second
	cluster, err := s.db.SurveyCluster(ctx, surveyTime)
	if err != nil {
		return nil, err
	}
	reply := &settv1.GetClusterResponse{ClusterId: cluster.ClusterID, NodeId: cluster.NodeID, LeaderId: cluster.Leader}
	for _, m := range cluster.Members {
		member := &settv1.Member{Id: m.ID, Address: m.Address, Voter: m.Voter, Role: "unreachable", Problem: m.Problem}
		if own := m.Status; own != nil {
			member.Role = own.Role
			member.Term = own.Term
			member.Ready = own.CaughtUp
			member.AppliedIndex, member.CommittedIndex = own.Applied, own.Committed
		}
		reply.Members = append(reply.Members, member)
	}
	return reply, nil
}

func (s *adminService) AddMember(ctx context.Context, m *settv1.AddMemberRequest) (*settv1.AddMemberResponse, error) {
	if err := s.db.AddMember(ctx, m.GetId(), m.GetAddress(), !m.GetReplica()); err != nil {
		return nil, err
	}
	return &settv1.AddMemberResponse{}, nil
}

func (s *adminService) RemoveMember(ctx context.Context, m *settv1.RemoveMemberRequest) (*settv1.RemoveMemberResponse, error) {
	if err := s.db.RemoveMember(ctx, m.GetId()); err != nil {
		return nil, err
	}
	return &settv1.RemoveMemberResponse{}, nil
}
