package datadir

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
)

// stagingFile is a name in the data directory for no longer than it takes to open a file.
const stagingFile = "STAGING"

// naming is held while a file has that name.
var naming sync.Mutex

// CreateUnnamed returns an empty file on the disk of dir. It has no name, so nothing is left of it once it is
// closed or the process ends.
func CreateUnnamed(dir string) (*os.File, error) {
	naming.Lock()
	defer naming.Unlock()
	path := filepath.Join(dir, stagingFile)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, Unusable(dir, err)
	}
	if err := os.Remove(path); err != nil {
		return nil, Unusable(dir, errors.Join(err, file.Close()))
	}
	return file, nil
}
