package bulk

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// idMap maps the ids of one group to what the server knows their nodes as. It holds no pointers, so the garbage
// collector does not look into it.
type idMap struct {
	// dense[n] is the node with the id n, or absent. It grows only while it stays a quarter full.
	dense   []int64
	numbers numberTable
	// texts maps the hash of an id, or if that is taken the next that is free, to its entry: the length of the
	// id, the id, and the node.
	texts   map[uint64]int
	entries []byte
	seed    maphash.Seed
	count   int64
}

const (
	absent = math.MinInt64
	// several stands for an id that more than one node of the database has.
	several = math.MaxInt64
)

// fileID is a number if it is spelt as one is printed, so that 7 and "7" are one id, and 007 another.
type fileID struct {
	number int64
	text   string // empty for a number
}

// idOf reports false for a cell that is empty, or can be no id.
func idOf(cell value.Value) (fileID, bool) {
	if cell.Kind() == value.KindInt {
		return fileID{number: cell.Int()}, true
	}
	const mostDigits = 18
	text := strings.TrimSpace(cell.Text())
	if text == "" || len(text) > 1 && text[0] == '0' {
		return fileID{text: text}, text != ""
	}
	var n int64
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' || i == mostDigits {
			return unusualID(text), true
		}
		n = 10*n + int64(text[i]-'0')
	}
	return fileID{number: n}, true
}

func unusualID(text string) fileID {
	if c := text[0]; (c == '-' || '1' <= c && c <= '9') && len(text) <= len("-9223372036854775808") {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
			return fileID{number: n}
		}
	}
	return fileID{text: text}
}

func newIDMap() *idMap {
	return &idMap{texts: map[uint64]int{}, seed: maphash.MakeSeed()}
}

func (m *idMap) get(id fileID) (node int64, found bool) {
	if id.text != "" {
		_, entry := m.probe(id.text)
		if entry == nil {
			return 0, false
		}
		return int64(binary.LittleEndian.Uint64(entry)), true
	}
	if uint64(id.number) < uint64(len(m.dense)) && m.dense[id.number] != absent {
		return m.dense[id.number], true
	}
	return m.numbers.get(id.number)
}

// probe returns the slot of an id, and the bytes of its node if it is there.
func (m *idMap) probe(text string) (slot uint64, node []byte) {
	for slot = maphash.String(m.seed, text); ; slot++ {
		at, taken := m.texts[slot]
		if !taken {
			return slot, nil
		}
		length, size := binary.Uvarint(m.entries[at:])
		if entry := m.entries[at+size:]; string(entry[:length]) == text {
			return slot, entry[length:]
		}
	}
}

func (m *idMap) put(id fileID, node int64) {
	const slack = 1024
	m.count++
	switch {
	case id.text != "":
		slot, entry := m.probe(id.text)
		if entry != nil {
			binary.LittleEndian.PutUint64(entry, uint64(node))
			return
		}
		m.texts[slot] = len(m.entries)
		m.entries = append(binary.AppendUvarint(m.entries, uint64(len(id.text))), id.text...)
		m.entries = binary.LittleEndian.AppendUint64(m.entries, uint64(node))
	case id.number >= 0 && id.number < 4*m.count+slack:
		for int64(len(m.dense)) <= id.number {
			m.dense = append(m.dense, absent)
		}
		m.dense[id.number] = node
	default:
		m.numbers.put(id.number, node)
	}
}
