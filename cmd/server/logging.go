package main

import (
	"errors"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/pflag"
	"google.golang.org/grpc/grpclog"

	"github.com/settdb/sett/service"
)

// logSettings is what the flags say of the log.
type logSettings struct {
	json  bool
	level slog.Level
}

func (l *logSettings) bind(f *pflag.FlagSet, doors *service.Config) {
	formats := map[bool]string{false: "text", true: "json"}
	f.Var(typed[bool]{&l.json, "format", func(text string) (bool, error) {
		if text != formats[false] && text != formats[true] {
			return false, errors.New("write text or json")
		}
		return text == formats[true], nil
	}, func(json bool) string { return formats[json] }}, "log-format", "the format of the log: text or json")

	f.Var(typed[slog.Level]{&l.level, "level", func(text string) (level slog.Level, _ error) {
		if level.UnmarshalText([]byte(text)) != nil {
			return 0, errors.New("write debug, info, warn or error")
		}
		return level, nil
	}, func(level slog.Level) string { return strings.ToLower(level.String()) }}, "log-level", "the least that is logged: debug, info, warn or error")

	f.Var(duration(&doors.SlowQuery, 0), "slow-query", "log each statement that takes this long, without its values; 0 logs none")
}

// capture brings into a log of JSON what libraries would write to standard error as text.
func (l *logSettings) capture(logger *slog.Logger) {
	if l.json {
		slog.SetDefault(logger)
		grpclog.SetLoggerV2(grpclog.NewLoggerV2(io.Discard, io.Discard, slog.NewLogLogger(logger.Handler(), slog.LevelError).Writer()))
	}
}

func (l *logSettings) logger(w io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: l.level}
	if l.json {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
