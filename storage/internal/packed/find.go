package packed

// position is a place in a run.
type position struct {
	leaf  *block
	which int // the number of the leaf
	index int // of an entry; one beyond the last if that ends the run
}

// seek returns the position of the first entry whose key is not below key, and whether that is key. The entry may have been deleted.
func (r Reader) seek(run *Run, key []byte) (p position, found bool, err error) {
	for level := run.Levels - 1; ; level-- {
		if p.leaf, err = r.block(run, level, p.which); err != nil {
			return p, false, err
		}
		p.index, found = p.leaf.search(key)
		if level == 0 {
			return p, found, nil
		}
		p.which = p.leaf.firstChild + min(p.index, p.leaf.n-1)
	}
}

// Get returns the value that one of some runs has for a key, or nil.
func (r Reader) Get(runs []Run, key []byte) ([]byte, error) {
	for i := range runs {
		p, found, err := r.seek(&runs[i], key)
		if err != nil {
			return nil, err
		}
		if !found {
			continue
		}
		deleted, err := r.deleted(&runs[i], p.which)
		if err != nil {
			return nil, err
		}
		if !deleted.has(p.index) {
			return p.leaf.value(p.index), nil
		}
	}
	return nil, nil
}
