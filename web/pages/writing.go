package pages

// routeWriting serves the composer's aids and the form for an entry's properties.
func (p *Pages) routeWriting() {}
