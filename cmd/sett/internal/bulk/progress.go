package bulk

import "sync/atomic"

// Progress says how far an import or export has come. Any goroutine can ask.
type Progress struct {
	// size and read are in bytes for an import, and in rows for an export. size is 0 if it is not known.
	size, read    atomic.Int64
	sent, written atomic.Int64
	allRead       atomic.Bool
}

// Now returns what is going on, how many rows that has covered, and its share of the whole, or -1.
func (p *Progress) Now() (doing string, rows int64, share float64) {
	const rowsBetweenNews = 1 << 16
	sent := p.sent.Load()
	written := p.written.Load()
	size := p.size.Load()
	switch {
	case p.allRead.Load() && sent-written < rowsBetweenNews:
		return "Committing", sent, 1
	case p.allRead.Load():
		return "Writing", written, float64(written) / float64(sent)
	case size == 0:
		return "Reading", sent, -1
	default:
		return "Reading", sent, min(float64(p.read.Load())/float64(size), 1)
	}
}
