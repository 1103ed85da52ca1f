package pages

// routeWriting serves the composer's aids and the form for an entry's properties.
func (p *Pages) routeWriting() {
	p.route("POST /preview", p.preview)
	p.route("GET /names", p.completeName)
	p.route("GET /e/{id}/drop", p.offerDrop)
	p.route("POST /e/{id}/drop", p.perform(drop))
	p.route("GET /e/{id}/properties", p.properties)
	p.route("POST /e/{id}/properties", p.direct)
	p.route("GET /e/{id}/swept", p.swept)
}
