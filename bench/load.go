package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// loadTime is how long a rate is measured for.
const loadTime = 3 * time.Second

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 128, DisableCompression: true}}

type object = map[string]any

// call sends "METHOD /path". It decodes the answer into into, or with nil only reads it.
func (p *process) call(token, route string, body, into any) error {
	data, isBytes := body.([]byte)
	if !isBytes && body != nil {
		var err error
		if data, err = json.Marshal(body); err != nil {
			return err
		}
	}
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequest(method, "http://"+p.address+path, bytes.NewReader(data))
	if err != nil {
		return err
	}
	request.Header = signed(token)
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode >= http.StatusMultipleChoices {
		problem, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s: %s: %.300s", route, response.Status, problem)
	}
	if into != nil {
		if err := json.NewDecoder(response.Body).Decode(into); err != nil {
			return err
		}
	}
	_, err = io.Copy(io.Discard, response.Body)
	return err
}

func signed(token string) http.Header {
	if token == "" {
		return http.Header{}
	}
	return http.Header{"Authorization": {"Bearer " + token}}
}

// each does something count times, that many at once.
func each(count, atOnce int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(atOnce)
	for i := range count {
		group.Go(func() error { return do(i) })
	}
	return group.Wait()
}

// rate has clients repeat something for loadTime, and gives how often a second it was done.
func rate(clients int, do func(i int) error) (float64, error) {
	var done atomic.Int64
	began := time.Now()
	err := each(clients, clients, func(int) (err error) {
		for err == nil && time.Since(began) < loadTime {
			err = do(int(done.Add(1)))
		}
		return err
	})
	return float64(done.Load()) / time.Since(began).Seconds(), err
}

// latency gives the median time, in milliseconds, of something that is done count times in a row.
func latency(count int, do func(i int) error) (float64, error) {
	times := make([]float64, count)
	for i := range times {
		began := time.Now()
		if err := do(i); err != nil {
			return 0, err
		}
		times[i] = milliseconds(time.Since(began))
	}
	return quantile(times, 0.5), nil
}
