package csv

import (
	"errors"
	"io"
	"io/fs"
	neturl "net/url"
	"os"
	"strings"
	"syscall"

	"github.com/settdb/sett/cypher/status"
)

// Open opens the regular file that a file:/// URL names within importDir. Neither the path nor a link
// can lead out of that directory.
func Open(importDir, url string) (io.ReadCloser, error) {
	name, err := fileName(url)
	if err != nil {
		return nil, err
	}
	if importDir == "" {
		return nil, failed("cannot load %.200q: no import directory is set", url)
	}
	root, err := os.OpenRoot(importDir)
	if err != nil {
		return nil, failed("cannot load %.200q: the import directory cannot be opened: %w", url, errors.Unwrap(err))
	}
	defer func() { _ = root.Close() }()

	// Without O_NONBLOCK, opening a named pipe waits for a writer.
	file, err := root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, failed("cannot load %.200q: the import directory has no such file", url)
	}
	if err != nil {
		return nil, failed("cannot load %.200q: %w. Only files inside the import directory can be read", url, errors.Unwrap(err))
	}
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		_ = file.Close()
		return nil, failed("cannot load %.200q: it is not a regular file", url)
	}
	return file, nil
}

func fileName(url string) (string, error) {
	u, err := neturl.Parse(url)
	switch {
	case err != nil:
		return "", failed("%.200q is not a URL. Write it as 'file:///people.csv', with %%25 for a percent sign", url)
	case u.Scheme != "file":
		// The URL is left out, since it may hold a password.
		return "", failed("only file:///, http and https URLs can be loaded. Put the file in the import directory and name it as 'file:///people.csv'")
	case u.Opaque != "" || u.User != nil || u.Host != "" && u.Host != "localhost":
		return "", failed("%.200q needs three slashes, as in 'file:///people.csv'", url)
	case strings.ContainsAny(url, "?#"):
		return "", failed("%.200q has a ? or #. In a file's name, write them as %%3F and %%23", url)
	}
	return "./" + strings.TrimLeft(u.Path, "/"), nil
}

func failed(format string, args ...any) error {
	return status.Errorf(status.ExternalResourceFailed, format, args...)
}
