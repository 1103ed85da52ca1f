// Command gorilla is the least that a WebSocket broadcast can do: it frames a
// payload once, and each socket's own goroutine writes it.
package main

import (
	"flag"
	"io"
	"log"
	"net/http"
	"sync"

	"github.com/gorilla/websocket"
)

// maxQueued is how many messages may wait for one socket before the publisher does.
const maxQueued = 1024

type hub struct {
	mu sync.Mutex
	// members says whether each socket's queue is of someone in the club.
	members map[chan *websocket.PreparedMessage]bool
}

var upgrader = websocket.Upgrader{ReadBufferSize: 256, WriteBufferPool: new(sync.Pool)}

func (h *hub) live(w http.ResponseWriter, r *http.Request) {
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return
	}
	queue := make(chan *websocket.PreparedMessage, maxQueued)
	h.mu.Lock()
	h.members[queue] = r.URL.Query().Get("club") == "true"
	h.mu.Unlock()
	go func() {
		// A run ends the process when its watchers leave, so a failed write needs no tidying.
		_ = conn.WriteMessage(websocket.TextMessage, []byte(`{"connect":{}}`))
		for message := range queue {
			_ = conn.WritePreparedMessage(message)
		}
	}()
}

func (h *hub) publish(w http.ResponseWriter, r *http.Request) {
	payload, err := io.ReadAll(r.Body)
	var message *websocket.PreparedMessage
	if err == nil {
		message, err = websocket.NewPreparedMessage(websocket.TextMessage, payload)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	forClub := r.URL.Query().Get("club") == "true"
	h.mu.Lock()
	defer h.mu.Unlock()
	for queue, member := range h.members {
		if member || !forClub {
			queue <- message
		}
	}
}

func main() {
	address := flag.String("listen", "127.0.0.1:0", "the address")
	flag.Parse()
	h := &hub{members: map[chan *websocket.PreparedMessage]bool{}}
	http.HandleFunc("GET /live", h.live)
	http.HandleFunc("POST /publish", h.publish)
	log.Fatal(http.ListenAndServe(*address, nil))
}
