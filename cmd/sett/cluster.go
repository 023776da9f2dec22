package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/peer"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
)

// askAdmin makes one call of AdminService. consequence says what it means if the reply is lost.
func askAdmin[In, Out any](
	ctx context.Context, s *server, rpc func(settv1.AdminServiceClient, context.Context, In, ...grpc.CallOption) (Out, error), in In, consequence string,
) (out Out, err error) {
	conn, err := s.connect()
	if err != nil {
		return out, err
	}
	defer func() { _ = conn.Close() }()
	var reached peer.Peer
	switch out, err = rpc(settv1.NewAdminServiceClient(conn), ctx, in, grpc.Peer(&reached)); {
	case err == nil:
		return out, nil
	case reached.Addr == nil:
		return out, s.unreachable(err)
	default:
		return out, s.failed(err, consequence)
	}
}

func newCluster(server *server) *cobra.Command {
	const consequence = ". See sett cluster status for what has changed"
	var (
		format  reportFormat
		replica bool
	)
	status := &cobra.Command{
		Use: "status", Short: "Show the members; exit with 1 if there is no leader", Args: cli.Args(),
		RunE: cli.Work(func(cmd *cobra.Command, _ []string) error {
			cluster, err := askAdmin(cmd.Context(), server, settv1.AdminServiceClient.GetCluster, &settv1.GetClusterRequest{}, "")
			if err != nil {
				return err
			}
			if format.json {
				_, err = cmd.OutOrStdout().Write(append(plainjson.Style{}.Append(nil, cluster), '\n'))
			} else {
				err = printMembers(cmd.OutOrStdout(), cluster.GetMembers())
			}
			if err == nil && cluster.GetLeaderId() == "" {
				err = errors.New("this node knows of no leader. Its log says what it is waiting for")
			}
			return err
		}),
	}
	format.bind(status.Flags())
	add := &cobra.Command{
		Use: "add ID=HOST:PORT", Short: "Add a running node, and wait until it has caught up", Args: cli.Args("ID=HOST:PORT"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			id, address, paired := strings.Cut(args[0], "=")
			if !paired {
				return cli.Usagef("name the node by its --node-id and the address of its --raft, as in d=10.0.0.4:7082")
			}
			_, err := askAdmin(cmd.Context(), server, settv1.AdminServiceClient.AddMember, &settv1.AddMemberRequest{Id: id, Address: address, Replica: replica}, consequence)
			if err == nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "Added %s\n", id)
			}
			return err
		}),
	}
	add.Flags().BoolVar(&replica, "replica", false, "give it no vote")
	remove := &cobra.Command{
		Use: "remove ID", Short: "Take a node out of the cluster", Args: cli.Args("ID"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			_, err := askAdmin(cmd.Context(), server, settv1.AdminServiceClient.RemoveMember, &settv1.RemoveMemberRequest{Id: args[0]}, consequence)
			if err == nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "Removed %s\n", args[0])
			}
			return err
		}),
	}
	return group("cluster", "Show or change the members of a cluster", status, add, remove)
}

func printMembers(out io.Writer, members []*settv1.Member) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "id\taddress\trole\tvoter\tterm\tapplied\tready")
	for _, m := range members {
		state := fmt.Sprintf("%d\t%d\t%t", m.GetTerm(), m.GetAppliedIndex(), m.GetReady())
		if m.GetProblem() != "" {
			state = "\t\t" + render.Printable(m.GetProblem())
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%t\t%s\n", render.Printable(m.GetId()), render.Printable(m.GetAddress()), render.Printable(m.GetRole()), m.GetVoter(), state)
	}
	return table.Flush()
}
