package storage

import "github.com/settdb/sett/storage/internal/keys"

// SpaceID names a key-value space.
type SpaceID = keys.SpaceID

// The fixed spaces. The numbers are part of the format; those that are missing are free for later releases.
const (
	// garbageSpace holds the ids of the spaces whose keys are to be deleted.
	garbageSpace SpaceID = 0
	// CatalogSpace holds the schema.
	CatalogSpace SpaceID = 1
	// UserSpace holds the users with their roles and passwords.
	UserSpace SpaceID = 2
	// BlobSpace holds the records of blobs, the content of small ones, and the references to them.
	BlobSpace SpaceID = 3
	// QueueSpace holds the waiting events and dead letters of triggers.
	QueueSpace SpaceID = 4
	// MigrationSpace holds the history of migrations.
	MigrationSpace SpaceID = 5
	// AdviceSpace holds the ids of the suggestions that users have dismissed.
	AdviceSpace SpaceID = 6
	// ImportSpace holds how far each import that can resume has come.
	ImportSpace SpaceID = 11
	// VersionSpace ties the past versions of temporal nodes to their nodes.
	VersionSpace SpaceID = 12

	// firstFreeSpace is the first that [Store.NewSpace] hands out, to an index or a blob.
	firstFreeSpace SpaceID = 64
)

// describeSpace names a space in the error of a conflict.
func describeSpace(id SpaceID) string {
	switch {
	case id == CatalogSpace:
		return "the schema"
	case id >= firstFreeSpace:
		return "a part of an index"
	default:
		return "a system record"
	}
}
