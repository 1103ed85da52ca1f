// Command centrifuge serves two channels through the Centrifuge library, at its
// fastest and leanest settings: no history, no pings, and no limit to a frame.
package main

import (
	"context"
	"flag"
	"io"
	"log"
	"net/http"
	"time"

	"github.com/centrifugal/centrifuge"
)

// writeTimeout is Cadre's.
const writeTimeout = 30 * time.Second

func channelOf(r *http.Request) string {
	if r.URL.Query().Get("club") == "true" {
		return "club"
	}
	return "all"
}

func main() {
	address := flag.String("listen", "127.0.0.1:0", "the address")
	delay := flag.Duration("write-delay", 0, "how long messages are gathered for one write")
	flag.Parse()

	node, err := centrifuge.New(centrifuge.Config{ClientQueueMaxSize: 16 << 20})
	if err != nil {
		log.Fatal(err)
	}
	node.OnConnecting(func(ctx context.Context, _ centrifuge.ConnectEvent) (centrifuge.ConnectReply, error) {
		credentials, _ := centrifuge.GetCredentials(ctx)
		return centrifuge.ConnectReply{
			Subscriptions:      map[string]centrifuge.SubscribeOptions{"all": {}, credentials.UserID: {}},
			MaxMessagesInFrame: -1, WriteDelay: *delay, WriteWithTimer: true, ReplyWithoutQueue: true,
			PingPongConfig: &centrifuge.PingPongConfig{PingInterval: -1, PongTimeout: -1},
		}, nil
	})
	if err := node.Run(); err != nil {
		log.Fatal(err)
	}

	sockets := centrifuge.NewWebsocketHandler(node, centrifuge.WebsocketConfig{
		ReadBufferSize: 256, WriteBufferSize: 32 << 10, UseWriteBufferPool: true, ProcessCommandsOffReadLoop: true, WriteTimeout: writeTimeout,
	})
	http.HandleFunc("GET /live", func(w http.ResponseWriter, r *http.Request) {
		// A user is named after the channel that they have besides "all".
		sockets.ServeHTTP(w, r.WithContext(centrifuge.SetCredentials(r.Context(), &centrifuge.Credentials{UserID: channelOf(r)})))
	})
	http.HandleFunc("POST /publish", func(w http.ResponseWriter, r *http.Request) {
		payload, err := io.ReadAll(r.Body)
		if err == nil {
			_, err = node.Publish(channelOf(r), payload)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
		}
	})
	log.Fatal(http.ListenAndServe(*address, nil))
}
