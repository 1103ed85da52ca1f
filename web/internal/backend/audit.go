package backend

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"cadre/events"
	"cadre/projections/audit"
	"cadre/projections/entries"
)

const (
	// An export may take maxExport in all, and its reader exportPause over any one write.
	maxExport   = time.Hour
	exportPause = time.Minute
)

// Auditor checks that the caller is an auditor, logs their override if they have
// one, and gives the reader to pass to the Audit console. id is the entry that
// the query is about, or 0.
func (b *Backend) Auditor(ctx context.Context, id events.EntryID) (entries.Reader, error) {
	err := b.Read(ctx, (*entries.View).CheckAuditor)
	if err == nil {
		err = b.Unlock(ctx, id, "audit")
	}
	return CallOf(ctx).Reader(), err
}

// ExportAudit streams the audit log as a download, in "csv" or "jsonl". With bom
// it starts with a byte-order mark, without which Excel misreads UTF-8. If it
// gives an error, nothing has been sent.
func (b *Backend) ExportAudit(w http.ResponseWriter, r *http.Request, f audit.Filter, format string, bom bool) error {
	reader, err := b.Auditor(r.Context(), max(f.Entry, f.Subtree))
	if err != nil {
		return err
	}
	// A reader who leaves is noticed by the next write.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), maxExport)
	defer cancel()
	begun := false
	err = b.Audit.Export(ctx, reader, f, format, func(source audit.Source) io.Writer {
		begun = true
		header := w.Header()
		header.Set("Content-Type", map[string]string{"csv": "text/csv; charset=utf-8", "jsonl": "application/jsonl"}[format])
		header.Set("Content-Disposition", fmt.Sprintf(`attachment; filename="audit-%d.%s"`, source.Seq, format))
		header.Set("Cadre-Seq", fmt.Sprint(source.Seq))
		if bom && format == "csv" {
			_, _ = io.WriteString(w, "\uFEFF")
		}
		return patientWriter{w}
	})
	if err != nil && begun {
		// Cutting the connection is the only way left to say that the file is not whole.
		b.Logger.Warn("an export of the audit log was cut short", "error", err)
		panic(http.ErrAbortHandler)
	}
	return err
}

// patientWriter renews the write deadline each time.
type patientWriter struct{ http.ResponseWriter }

func (w patientWriter) Write(data []byte) (int, error) {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(exportPause))
	return w.ResponseWriter.Write(data)
}

// AuditEvent opens one event. An override is logged against the entry that the event is about.
func (b *Backend) AuditEvent(ctx context.Context, seq events.Seq) (audit.Detail, error) {
	call := CallOf(ctx)
	detail, err := b.Audit.Event(ctx, call.Reader(), seq)
	if call.Seq = detail.Seq; err != nil || call.reason == "" {
		return detail, err
	}
	reader, err := b.Auditor(ctx, detail.Event.Entry)
	if err != nil {
		return audit.Detail{}, err
	}
	return b.Audit.Event(ctx, reader, seq)
}
