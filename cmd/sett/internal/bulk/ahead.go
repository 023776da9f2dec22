package bulk

// The records that are split ahead go to the reader in chunks of about this size.
const (
	chunkRecords = 1024
	chunkBytes   = 128 << 10
)

// chunk is some records, and the error that followed them, if any.
type chunk struct {
	records []record
	err     error
}

// splitAhead runs a source on a goroutine of its own, until stop is called. The source must share no state with the reader, and never
// wait for long, since a record is handed on only with its chunk.
func splitAhead(next source) (_ source, stop func()) {
	const chunks = 4
	full, empty := make(chan chunk, chunks), make(chan []record, chunks)
	for range chunks {
		empty <- nil
	}
	stopped := make(chan struct{})
	go func() {
		for {
			select {
			case records := <-empty:
				c := fillChunk(records, next)
				full <- c
				if c.err != nil {
					return
				}
			case <-stopped:
				return
			}
		}
	}()

	var current chunk
	taken := 0
	return func(rec *record) error {
		for taken == len(current.records) {
			if current.err != nil {
				return current.err
			}
			if current.records != nil {
				empty <- current.records
			}
			current, taken = <-full, 0
		}
		*rec, current.records[taken] = current.records[taken], *rec // so each side reuses the other's cells
		taken++
		return nil
	}, func() { close(stopped) }
}

func fillChunk(records []record, next source) chunk {
	if records == nil {
		records = make([]record, chunkRecords)
	}
	records = records[:chunkRecords]
	n := 0
	for size := 0; n < len(records) && size < chunkBytes; n++ {
		if err := next(&records[n]); err != nil {
			return chunk{records[:n], err}
		}
		size += len(records[n].raw)
	}
	return chunk{records: records[:n]}
}
