package status

// Mistakes about blobs.
const (
	BlobNotFound Code = "Neo.ClientError.Blob.NotFound"
	// BlobInUse is for deleting a blob that a property refers to.
	BlobInUse Code = "Neo.ClientError.Blob.InUse"
)
