package exec

import (
	"cmp"
	"math"
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// packedSorter sorts more rows than the processor's caches hold, where each comparison would wait for memory. It keeps
// them by column. It turns the first key into digits of 64 bits that sort as the values do, sorts those by radix, and
// does the same with the next digit or key within each run of ties. Like sorter, it keeps equal rows in their order.
type packedSorter struct {
	reservation
	r          *run
	descending []bool
	columns    []packedColumn // the keys, and then the variables
	n          int

	// order holds the numbers of the rows, and digits the current digit of each of those. Without the memory for
	// digits and the spare arrays, they are nil, and rows are compared.
	order, spareOrder   []int32
	digits, spareDigits []uint64
}

func (s *packedSorter) add(row []value.Value) error {
	if s.n == math.MaxInt32 {
		return status.Errorf(status.LimitExceeded, "ORDER BY cannot sort more than %d rows. Add a LIMIT", s.n)
	}
	for i, v := range row {
		if err := s.columns[i].add(s.r, s.n, v); err != nil {
			return err
		}
	}
	s.n++
	return nil
}

// sort orders the rows, and then drops all that only the sorting needs.
func (s *packedSorter) sort() error {
	const rowBytes = 4
	if err := s.grow(s.r, rowBytes*int64(s.n)); err != nil {
		return err
	}
	s.order = make([]int32, s.n)
	for i := range s.order {
		s.order[i] = int32(i)
	}
	var spare reservation
	if spare.grow(s.r, (rowBytes+2*wordBytes)*int64(s.n)) == nil {
		s.spareOrder = make([]int32, s.n)
		s.digits, s.spareDigits = make([]uint64, s.n), make([]uint64, s.n)
	}
	err := s.sortByKey(0, s.n, 0)
	spare.release(s.r)
	s.spareOrder = nil
	s.digits, s.spareDigits = nil, nil
	for key := range s.descending {
		s.columns[key].clear(s.r)
	}
	return err
}

// sortByKey sorts order[from:to], whose rows ascend, and are equal in the keys before key.
func (s *packedSorter) sortByKey(from, to, key int) error {
	if to-from < 2 || key == len(s.descending) {
		return nil
	}
	column := &s.columns[key]
	radix := radixOf(column.kinds &^ kindsOf(value.KindNull))
	if radix == nil || s.digits == nil {
		return s.sortByComparison(from, to, key)
	}
	if column.kinds&kindsOf(value.KindNull) == 0 {
		return s.sortByDigit(from, to, key, radix, 0)
	}
	// Null has no digit to spare, so the rows that have it are set apart first.
	nullsFirst := s.descending[key]
	middle := s.partition(from, to, func(row int32) bool { return column.at(row).IsNull() == nullsFirst })
	values, nulls := [2]int{from, middle}, [2]int{middle, to}
	if nullsFirst {
		values, nulls = nulls, values
	}
	if err := s.sortByDigit(values[0], values[1], key, radix, 0); err != nil {
		return err
	}
	return s.sortByKey(nulls[0], nulls[1], key+1)
}

// partition moves the rows that first accepts before the others, and returns where those begin. Both keep their order.
func (s *packedSorter) partition(from, to int, first func(row int32) bool) (middle int) {
	middle = from
	others := s.spareOrder[:0]
	for _, row := range s.order[from:to] {
		if first(row) {
			s.order[middle] = row
			middle++
		} else {
			others = append(others, row)
		}
	}
	copy(s.order[middle:], others)
	return middle
}

// sortByDigit is sortByKey for rows whose key is not null, and is equal in the digits before depth.
func (s *packedSorter) sortByDigit(from, to, key int, radix *radix, depth int) error {
	if to-from < 2 {
		return nil
	}
	if err := s.r.tick(to - from); err != nil {
		return err
	}
	column, order := &s.columns[key], s.order[from:to]
	digits := s.digits[from:to]
	var flip uint64
	if s.descending[key] {
		flip = math.MaxUint64
	}
	if radix == &integerRadix && column.allWords() {
		column.gatherWords(digits, order)
		for i := range digits {
			digits[i] ^= signBit ^ flip
		}
	} else {
		for i, row := range order {
			digits[i] = radix.digit(column.at(row), depth) ^ flip
		}
	}
	sortDigits(digits, order, s.spareDigits, s.spareOrder)

	for start, end := 0, 0; start < len(digits); start = end {
		for end < len(digits) && digits[end] == digits[start] {
			end++
		}
		if end-start == 1 {
			continue
		}
		var err error
		switch radix.tieOf(column, order[start], depth) {
		case equalValues:
			err = s.sortByKey(from+start, from+end, key+1)
		case moreDigits:
			err = s.sortByDigit(from+start, from+end, key, radix, depth+1)
		case needsComparison:
			err = s.sortByComparison(from+start, from+end, key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *packedSorter) sortByComparison(from, to, firstKey int) (cancelled error) {
	slices.SortFunc(s.order[from:to], func(a, b int32) int {
		if cancelled == nil {
			cancelled = s.r.tick(1)
		}
		if cancelled != nil {
			return 0 // all equal, which ends the sort at once
		}
		for key := firstKey; key < len(s.descending); key++ {
			if c := compare.Order(s.columns[key].at(a), s.columns[key].at(b)); c != 0 && s.descending[key] {
				return -c
			} else if c != 0 {
				return c
			}
		}
		return cmp.Compare(a, b)
	})
	return cancelled
}

// emit pushes the sorted rows. They lie all over memory, so it fetches a batch of them at a time, which lets the waits
// overlap, and announces their nodes and relationships.
func (s *packedSorter) emit(vars []plan.Var, out sink) error {
	r, columns := s.r, s.columns[len(s.descending):]
	values, ids := make([][]value.Value, len(vars)), make([][]graph.ID, len(vars))
	for part := range slices.Chunk(s.order, batchSize()) {
		for i, v := range vars {
			values[i] = resized(values[i], len(part))
			columns[i].gather(values[i], part)
			if entity, ok := entityOf(values[i][0]); ok && columns[i].kinds == kindsOf(values[i][0].Kind()) {
				ids[i] = resized(ids[i], len(part))
				for at, held := range values[i] {
					ids[i][at] = held.ID()
				}
				r.announce(v, entity, ids[i])
			}
		}
		if err := r.tick(len(part)); err != nil {
			return err
		}
		for at := range part {
			for i, v := range vars {
				r.frame[v] = values[i][at]
			}
			if err := out(oneRow); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *packedSorter) clear() {
	s.release(s.r)
	for i := range s.columns {
		s.columns[i].clear(s.r)
	}
}
