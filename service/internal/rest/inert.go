package rest

import (
	"mime"
	"slices"
	"strings"
)

// inertType returns the content type to send a blob with: its own, unless a browser could take that for a page,
// a script or a style sheet. The headers of a download keep it from being shown, but not from being included
// by a page of this origin, whose policy trusts all that the origin serves.
func inertType(contentType string) string {
	name, _, _ := mime.ParseMediaType(contentType)
	family, subtype, _ := strings.Cut(name, "/")
	switch {
	case strings.Contains(subtype, "xml"): // as SVG is
		return bytesType
	case family == "image" || family == "audio" || family == "video",
		slices.Contains([]string{"text/plain", "text/csv", "text/markdown", "application/json", "application/pdf", "application/zip", "application/gzip"}, name):
		return contentType
	default:
		return bytesType
	}
}
