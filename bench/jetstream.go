package main

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// withNATS runs fn against a plain NATS server, synced on every write as Cadre's is, over a store folder.
func (b *bench) withNATS(store string, fn func(jetstream.JetStream) error) error {
	config := filepath.Join(b.scratch, "nats.conf")
	if err := os.WriteFile(config, []byte("max_payload: 4MB\njetstream { sync_interval: always }\n"), 0o600); err != nil {
		return err
	}
	server, err := b.start("nats-server", "--config", config, "--addr", "127.0.0.1", "--port", "{port}", "--store_dir", store, "--log", os.DevNull)
	if err != nil {
		return err
	}
	defer server.stop()
	conn, err := nats.Connect(server.address)
	if err != nil {
		return err
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	return fn(js)
}

// rawWrites gives the rate of the same texts in atomic batches, one to each of Cadre's writers.
func (b *bench) rawWrites() (found float64, err error) {
	store, err := b.folder("nats")
	if err != nil {
		return 0, err
	}
	err = b.withNATS(store, func(js jetstream.JetStream) error {
		if _, err := js.CreateStream(b.ctx, jetstream.StreamConfig{Name: "RAW", Subjects: []string{"raw"}, AllowAtomicPublish: true}); err != nil {
			return err
		}
		found, err = b.median(fmt.Sprint("Synced messages: raw JetStream, batches of ", writers), "/s", func() (float64, error) {
			batches, err := rate(1, func(i int) error { return b.publishBatch(js, i*writers) })
			return batches * writers, err
		})
		return err
	})
	return found, err
}

func (b *bench) publishBatch(js jetstream.JetStream, first int) (err error) {
	id := rand.Text()
	for i := 1; i <= writers && err == nil; i++ {
		m := &nats.Msg{Subject: "raw", Data: []byte(b.text(first + i)), Header: nats.Header{"Nats-Batch-Id": {id}, "Nats-Batch-Sequence": {strconv.Itoa(i)}}}
		if i < writers {
			err = js.Conn().PublishMsg(m)
		} else {
			m.Header.Set("Nats-Batch-Commit", "1")
			_, err = js.PublishMsg(b.ctx, m)
		}
	}
	return err
}

// rawRead reads a stopped site's log through an ordered consumer, and decodes nothing.
func (b *bench) rawRead(data string) (events, seconds float64, err error) {
	err = b.withNATS(filepath.Join(data, "nats"), func(js jetstream.JetStream) error {
		stream, err := js.Stream(b.ctx, "CADRE")
		if err != nil {
			return err
		}
		began := time.Now()
		consumer, err := stream.OrderedConsumer(b.ctx, jetstream.OrderedConsumerConfig{})
		if err != nil {
			return err
		}
		messages, err := consumer.Messages()
		if err != nil {
			return err
		}
		defer messages.Stop()
		for events = 0; events < float64(stream.CachedInfo().State.Msgs) && err == nil; events++ {
			_, err = messages.Next(jetstream.NextMaxWait(time.Minute))
		}
		seconds = time.Since(began).Seconds()
		return err
	})
	return events, seconds, err
}
