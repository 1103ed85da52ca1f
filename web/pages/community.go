package pages

// routeCommunity sets up the pages for accounts, groups, reports and the site's settings.
func (p *Pages) routeCommunity() {
	p.route("GET /reset", p.resetForm)
	p.route("POST /reset", p.reset)

	p.route("GET /account", forUsers(p.ownAccount))
	p.route("POST /account/password", forUsers(p.changePassword))
	p.route("POST /account/tokens", forUsers(p.makeToken))
	p.route("POST /account/sessions/{id}/revoke", forUsers(p.revoke(false)))
	p.route("POST /account/tokens/{id}/revoke", forUsers(p.revoke(true)))

	p.route("GET /groups", forUsers(p.groups))
	p.route("POST /groups", forUsers(p.foundGroup))
	p.route("GET /groups/{id}", forUsers(p.group))
	p.route("POST /groups/{id}/add", forUsers(p.addMember))
	p.route("POST /groups/{id}/remove/{user}", forUsers(p.removeMember))

	p.route("GET /e/{id}/report", forUsers(p.reportForm))
	p.route("POST /e/{id}/report", forUsers(p.reportPost))
	p.route("GET /reports", p.forModerators(p.reports))
	p.route("POST /reports/{id}/close", p.forModerators(p.closeReport))
	p.route("GET /suspended", p.forModerators(p.suspended))
	p.route("GET /u/{name}/suspend", p.forModerators(p.suspendForm))
	p.route("POST /u/{name}/suspend", p.forModerators(p.suspend))
	p.route("POST /u/{name}/reinstate", p.forModerators(p.reinstate))

	p.route("GET /admin", p.forAdmins(p.admin))
	p.route("GET /admin/status", p.forAdmins(p.status))
	p.route("POST /admin", p.forAdmins(p.configure))
	p.route("POST /admin/invitations", p.forAdmins(p.invite))
	p.route("POST /admin/invitations/{id}/withdraw", p.forAdmins(p.withdraw))
	p.route("GET /u/{name}/reset", p.forAdmins(p.issueResetForm))
	p.route("POST /u/{name}/reset", p.forAdmins(p.issueReset))
}
