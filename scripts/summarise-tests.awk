# Cuts the output of "go test -v" down to a line for each package that passed,
# the output of those that did not, and the skipped tests, which only -v shows.
# Exits with 1 if a test was skipped and ci is "true".

function show_held(i) {
	for (i = 0; i < held; i++) print lines[i]
	held = 0
}

/^=== / { test = $3 }
/^ +[^ ]+\.go:[0-9]+: / { last_log[test] = $0 }
/^ *--- SKIP/ { skipped++; print; print last_log[$3]; next }
/^(=== |PASS$| *--- PASS)/ { next }
/^ok +\t/ { held = 0; print; fflush(); next }
/^\? +\t/ { next }
/^FAIL\t/ { show_held(); print; fflush(); next }
{ lines[held++] = $0 }

END {
	show_held()
	if (skipped && ci == "true") {
		print "FAIL: " skipped " skipped; with CI=true every test must run"
		exit 1
	}
}
