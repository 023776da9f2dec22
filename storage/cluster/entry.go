package cluster

import (
	"encoding/binary"
	"fmt"

	"github.com/settdb/sett/storage"
)

// partBytes bounds an entry of the log.
const partBytes = 1 << 20

// The kinds of entry. The numbers are part of the format.
const (
	openingEntry = 1 // the first of a term
	partEntry    = 2 // a part of a change set
)

// header starts each entry. A part's bytes follow it.
type header struct {
	Kind            uint8
	Term            uint64
	Timestamp, Base storage.Timestamp
	Part, Parts     uint32
}

func (h header) encode(part []byte) []byte {
	b, _ := binary.Append(make([]byte, 0, binary.Size(h)+len(part)), binary.BigEndian, h) // its size is fixed
	return append(b, part...)
}

func decodeEntry(data []byte) (h header, part []byte, err error) {
	n, err := binary.Decode(data, binary.BigEndian, &h)
	if err != nil || h.Kind != openingEntry && h.Kind != partEntry {
		return h, nil, fmt.Errorf("it is damaged, or from a later release (kind %d)", h.Kind)
	}
	return h, data[n:], nil
}
