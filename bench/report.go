package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"time"
)

// report is what a run found. Each line is printed as it is added.
type report struct {
	Figures []figure `json:"figures"`
	Ratios  []ratio  `json:"ratios"`
}

type figure struct {
	Name   string    `json:"name"`
	Unit   string    `json:"unit"`
	Median float64   `json:"median"`
	Runs   []float64 `json:"runs"`
}

type ratio struct {
	Name   string  `json:"name"`
	Value  float64 `json:"value"`
	Target string  `json:"target"`
	Met    bool    `json:"met"`
}

// add notes a figure, and gives its median.
func (r *report) add(name, unit string, runs ...float64) float64 {
	f := figure{name, unit, quantile(runs, 0.5), runs}
	r.Figures = append(r.Figures, f)
	fmt.Printf("%-66s %12.*f %s\n", name, map[bool]int{true: 2}[f.Median < 100], f.Median, unit)
	return f.Median
}

func (r *report) atLeast(name string, value, target float64) {
	r.judge(ratio{name, value, fmt.Sprint("at least ", target), value >= target})
}

func (r *report) atMost(name string, value, target float64) {
	r.judge(ratio{name, value, fmt.Sprint("at most ", target), value <= target})
}

func (r *report) judge(found ratio) {
	r.Ratios = append(r.Ratios, found)
	fmt.Printf("  %-64s %12.2f %s: %s\n", found.Name, found.Value, found.Target, map[bool]string{true: "met", false: "MISSED"}[found.Met])
}

func (r *report) write(path string) error {
	if path == "" {
		return nil
	}
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)))]
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// A trial is one figure, with the way to measure it once.
type trial struct {
	name    string
	measure func() (float64, error)
}

// inTurns has trials take turns in each run, so that a change in the machine's speed meets them all. It notes and gives their medians.
func (b *bench) inTurns(unit string, trials ...trial) (medians []float64, err error) {
	runs := make([][]float64, len(trials))
	for range b.runs {
		for i, t := range trials {
			found, err := t.measure()
			if err != nil {
				return nil, fmt.Errorf("%s: %w", t.name, err)
			}
			runs[i] = append(runs[i], found)
		}
	}
	for i, t := range trials {
		medians = append(medians, b.report.add(t.name, unit, runs[i]...))
	}
	return medians, nil
}

// median is inTurns for one figure.
func (b *bench) median(name, unit string, measure func() (float64, error)) (float64, error) {
	medians, err := b.inTurns(unit, trial{name, measure})
	if err != nil {
		return 0, err
	}
	return medians[0], nil
}
