package deploy_test

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cadre/internal/testkit"
)

var (
	// A row's last cell is like "`folder.first`, `second`".
	constantsRow = regexp.MustCompile("(?m)^\\| [^|]+ \\| ([^|]+) \\| [^|]+ \\| `([a-z/]+)\\.(\\w+(?:`, `\\w+)*)` \\|$")
	figure       = regexp.MustCompile(`(\d[\d,]*)(?: (KiB|MiB|second|minute|hour|day))?`)
	units        = map[string]int64{"": 1, "KiB": 1 << 10, "MiB": 1 << 20, "second": 1e9, "minute": 60e9, "hour": 3600e9, "day": 24 * 3600e9}
)

func TestTheTableOfLimitsHasTheFiguresInTheCode(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../docs/limits.md")
	testkit.Check(t, err)
	rows, folders := constantsRow.FindAllStringSubmatch(string(page), -1), map[string]constants{}
	if len(rows) < 50 {
		t.Fatalf("only %d rows name their constants", len(rows))
	}
	for _, row := range rows {
		var written, actual []int64
		for _, found := range figure.FindAllStringSubmatch(row[1], -1) {
			n, _ := strconv.ParseInt(strings.ReplaceAll(found[1], ",", ""), 10, 64)
			written = append(written, n*units[found[2]])
		}
		if folders[row[2]] == nil {
			folders[row[2]] = constantsIn(t, row[2])
		}
		for name := range strings.SplitSeq(row[3], "`, `") {
			actual = append(actual, folders[row[2]].value(t, name))
		}
		// The two constants that count days do so in plain numbers.
		if strings.HasSuffix(row[3], "Days") {
			actual[0] *= units["day"]
		}
		if !slices.Equal(written, actual) {
			t.Errorf("the code has %v for %s", actual, row[0])
		}
	}
}

// constants holds the source of a folder's constants, since most are not exported.
type constants map[string]string

func constantsIn(t *testing.T, folder string) constants {
	all := constants{
		"time.Second": fmt.Sprint(int64(time.Second)), "time.Minute": fmt.Sprint(int64(time.Minute)), "time.Hour": fmt.Sprint(int64(time.Hour)),
		"math.MaxInt32": fmt.Sprint(math.MaxInt32),
	}
	files, err := filepath.Glob(filepath.Join("..", folder, "*.go"))
	testkit.Check(t, err)
	for _, name := range slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		testkit.Check(t, err)
		for _, declaration := range file.Decls {
			if group, ok := declaration.(*ast.GenDecl); ok && group.Tok == token.CONST {
				for _, spec := range group.Specs {
					for i, value := range spec.(*ast.ValueSpec).Values {
						all[spec.(*ast.ValueSpec).Names[i].Name] = types.ExprString(value)
					}
				}
			}
		}
	}
	return all
}

var identifier = regexp.MustCompile(`\b[A-Za-z][\w.]*`)

func (c constants) value(t *testing.T, name string) int64 {
	source := identifier.ReplaceAllStringFunc(c[name], func(other string) string {
		if c[other] == "" {
			return other
		}
		return fmt.Sprint(c.value(t, other))
	})
	result, err := types.Eval(token.NewFileSet(), nil, token.NoPos, source)
	if err != nil {
		t.Fatalf("%s = %q: %v", name, source, err)
	}
	n, _ := constant.Int64Val(result.Value)
	return n
}
