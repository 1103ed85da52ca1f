package main

import (
	"log/slog"
	"os"
)

// logFlags say what goes to standard error.
type logFlags struct {
	Format string `default:"text" enum:"text,json" help:"The form of the log: text or json."`
	Level  string `default:"info" enum:"debug,info,warn,error" help:"The least that is logged: debug (every request), info, warn or error."`
}

func (f logFlags) logger() *slog.Logger {
	levels := map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}
	options := &slog.HandlerOptions{Level: levels[f.Level]}
	if f.Format == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}
