package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cmd/sett/internal/bulk"
	"github.com/settdb/sett/cmd/sett/internal/render"
)

// meter shows progress: as a bar on a terminal, and elsewhere as a line now and then.
type meter struct {
	bulk.Progress
	out      io.Writer
	terminal bool
	started  time.Time

	mu      sync.Mutex
	timer   *time.Timer
	stopped bool
}

const clearLine = "\r\x1b[K"

func startMeter(out io.Writer) *meter {
	m := &meter{out: out, terminal: render.IsTerminal(out), started: time.Now()}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.timer = time.AfterFunc(m.interval(), m.tick)
	if m.terminal {
		m.draw()
	}
	return m
}

func (m *meter) interval() time.Duration {
	if m.terminal {
		return 100 * time.Millisecond
	}
	return 10 * time.Second
}

func (m *meter) tick() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.stopped {
		m.draw()
		m.timer.Reset(m.interval())
	}
}

func (m *meter) draw() {
	const width = 24
	doing, rows, share := m.Now()
	text := fmt.Sprintf("%s rows, %s", humanize.Comma(rows), time.Since(m.started).Round(time.Second))
	if share >= 0 {
		text = fmt.Sprintf("%3.0f%%  %s", 100*share, text)
	}
	if !m.terminal {
		fmt.Fprintln(m.out, doing, text)
		return
	}
	done := int(share * width)
	if share >= 0 {
		text = "[" + strings.Repeat("#", done) + strings.Repeat("-", width-done) + "] " + text
	}
	fmt.Fprintf(m.out, "%s%-10s %s", clearLine, doing, text)
}

// say prints a line above the bar.
func (m *meter) say(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.erase()
	fmt.Fprintln(m.out, render.Printable(text))
}

func (m *meter) stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.erase()
	m.stopped = true
	m.timer.Stop()
}

func (m *meter) erase() {
	if m.terminal && !m.stopped {
		fmt.Fprint(m.out, clearLine)
	}
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return humanize.Comma(n) + " " + noun + "s"
}
