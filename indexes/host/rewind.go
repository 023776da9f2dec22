package host

import "github.com/settdb/sett/storage"

// Rewind follows the storage transaction back to a savepoint, which was taken at m just after a [Tx.Finish].
func (t *Tx) Rewind(m storage.Mark) {
	t.kept, t.finished = min(t.kept, m), min(t.finished, m)
	t.rivals, t.tentative, t.views, t.vacantIn = nil, nil, nil, nil
}
