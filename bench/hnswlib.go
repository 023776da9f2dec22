package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/settdb/sett/internal/dataset"
)

// hnswlib is a process of peers/hnswlib.cpp, which needs g++ and the Debian package libhnswlib-dev.
type hnswlib struct {
	in  io.Writer
	out *bufio.Reader
}

func (b *bench) startHnswlib(data vectors) hnswlib {
	dir := b.tempDir()
	program := filepath.Join(dir, "hnswlib")
	command("g++", "-O3", "-march=native", "-pthread", "-o", program, filepath.Join(dataset.Root(), "bench", "peers", "hnswlib.cpp"))
	write := func(name string, rows [][]float32) string {
		name = filepath.Join(dir, name)
		check(os.WriteFile(name, must(binary.Append(nil, binary.LittleEndian, slices.Concat(rows...))), 0o600))
		return name
	}
	process := exec.Command(program, strconv.Itoa(len(data.points[0])), write("points", data.points), write("queries", data.queries))
	process.Stderr = os.Stderr
	in, out := must(process.StdinPipe()), must(process.StdoutPipe())
	check(process.Start())
	b.cleanup(func() error { return errors.Join(in.Close(), process.Wait()) })
	return hnswlib{in, bufio.NewReader(out)}
}

func (h hnswlib) ask(verb string, argument int) (seconds float64, ids []int) {
	must(fmt.Fprintln(h.in, verb, argument))
	fields := strings.Fields(must(h.out.ReadString('\n')))
	for _, field := range fields[1:] {
		ids = append(ids, must(strconv.Atoi(field)))
	}
	return must(strconv.ParseFloat(fields[0], 64)), ids
}
