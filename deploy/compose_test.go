// Package deploy_test checks the deployment files as far as can be done
// without a Docker engine.
package deploy_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/nats-io/nats-server/v2/server"
)

const single, cluster = "docker-compose.yml", "docker-compose.cluster.yml"

// required is what each file must be given. Unquoted, NATS would read these secrets as numbers.
var required = map[string]types.Mapping{
	single: {"NATS_TOKEN": "1234", "CLICKHOUSE_PASSWORD": "5678"},
	cluster: {
		"NATS_TOKEN": "1234", "CLICKHOUSE_PASSWORD": "5678", "NATS_ROUTE_PASSWORD": "9012",
		"CADRE_URL": "https://forum.example.org", "TLS_CERTIFICATE": "certificate.pem", "TLS_KEY": "key.pem",
	},
}

func load(t *testing.T, file string, environment types.Mapping) (*types.Project, error) {
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir:  "..",
		ConfigFiles: types.ToConfigFiles([]string{"../" + file}),
		Environment: maps.Clone(environment),
	})
}

func project(t *testing.T, file string) *types.Project {
	t.Helper()
	loaded, err := load(t, file, required[file])
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{single: "cadre clickhouse nats", cluster: "cadre-1 cadre-2 cadre-3 clickhouse nats-1 nats-2 nats-3 nginx"}
	if got := strings.Join(loaded.ServiceNames(), " "); got != want[file] {
		t.Fatalf("the services of %s are %s", file, got)
	}
	return loaded
}

// services gives those of both files. Only ClickHouse has the same name in each.
func services(t *testing.T) types.Services {
	t.Helper()
	all := project(t, cluster).Services
	all["the cluster's clickhouse"] = all["clickhouse"]
	maps.Copy(all, project(t, single).Services)
	return all
}

func TestNoSecretHasADefault(t *testing.T) {
	for file, secrets := range required {
		for name := range secrets {
			others := maps.Clone(secrets)
			delete(others, name)
			if _, err := load(t, file, others); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("%s without %s: %v", file, name, err)
			}
		}
	}
}

func TestEveryServiceIsCheckedKeptAndConfined(t *testing.T) {
	for name, s := range services(t) {
		if s.HealthCheck == nil || len(s.HealthCheck.Test) == 0 {
			t.Errorf("%s has no health check", name)
		}
		if name != "nginx" && (len(s.Volumes) != 1 || s.Volumes[0].Type != types.VolumeTypeVolume || s.Volumes[0].Source != s.Name) {
			t.Errorf("%s keeps its data in %v", name, s.Volumes)
		}
		if !regexp.MustCompile(`^[1-9]\d*:[1-9]\d*$`).MatchString(s.User) {
			t.Errorf("%s runs as %q", name, s.User)
		}
		if s.Logging == nil || s.Logging.Options["max-size"] != "20m" || s.Logging.Options["max-file"] != "5" {
			t.Errorf("%s keeps its output by %+v", name, s.Logging)
		}
		if published := len(s.Ports) > 0; published != (name == "cadre" || name == "nginx") {
			t.Errorf("%s publishes %v", name, s.Ports)
		}
	}
}

func TestCadreReachesBothServicesOnceTheyAreHealthy(t *testing.T) {
	cadre := services(t)["cadre"]
	for service, want := range map[string]string{
		"nats":       "nats://1234@nats:4222",
		"clickhouse": "clickhouse://cadre:5678@clickhouse:9000/cadre",
	} {
		if got := *cadre.Environment["CADRE_"+strings.ToUpper(service)]; got != want {
			t.Errorf("Cadre looks for %s at %s", service, got)
		}
		if got := cadre.DependsOn[service].Condition; got != types.ServiceConditionHealthy {
			t.Errorf("Cadre waits for %s until %q", service, got)
		}
	}
	if monitor := cadre.Environment["CADRE_NATS_MONITOR"]; monitor == nil || *monitor != "http://nats:8222" {
		t.Error("Cadre cannot see whether NATS syncs")
	}
}

func TestImagesArePinnedAndNATSIsTheTestedVersion(t *testing.T) {
	dockerfile, err := os.ReadFile("../Dockerfile")
	if err != nil {
		t.Fatal(err)
	}
	stages := map[string]string{}
	for _, from := range regexp.MustCompile(`(?m)^FROM (\S+) AS (\S+)$`).FindAllStringSubmatch(string(dockerfile), -1) {
		stages[from[2]] = from[1]
	}
	images := slices.Collect(maps.Values(stages))
	for _, s := range services(t) {
		if s.Build == nil {
			images = append(images, s.Image)
		} else if stages[s.Build.Target] == "" {
			t.Errorf("the Dockerfile has no stage %q", s.Build.Target)
		}
	}
	for _, image := range images {
		if !regexp.MustCompile(`:\d+\.\d+\.\d+`).MatchString(image) {
			t.Errorf("%s is not pinned to a release", image)
		}
	}
	if want := "nats:" + server.VERSION + "-alpine"; stages["nats"] != want {
		t.Errorf("the NATS image is %s, want %s", stages["nats"], want)
	}
}

func TestNATSSyncsEveryWriteBehindItsSecret(t *testing.T) {
	t.Setenv("NATS_TOKEN", *services(t)["nats"].Environment["NATS_TOKEN"])
	o, err := server.ProcessConfigFile("nats.conf")
	if err != nil {
		t.Fatal(err)
	}
	if !o.JetStream || !o.SyncAlways || o.MaxPayload != 4<<20 || o.Host != "127.0.0.1" || o.Authorization != required[single]["NATS_TOKEN"] {
		t.Errorf("JetStream %v, always synced %v, payload %d, host %q, token %q", o.JetStream, o.SyncAlways, o.MaxPayload, o.Host, o.Authorization)
	}
}

func TestTheClustersPartsFindEachOther(t *testing.T) {
	p := project(t, cluster)
	address := func(name string) string { return p.Services[name].Networks["default"].Ipv4Address }
	for _, n := range []string{"1", "2", "3"} {
		node, nats := p.Services["cadre-"+n], p.Services["nats-"+n]
		if !strings.Contains(p.Configs["nodes"].Content, "server "+address(node.Name)+":8080 ") {
			t.Errorf("nginx does not know %s", node.Name)
		}
		for name, want := range map[string]string{
			"CADRE_TRUSTED_PROXIES": address("nginx"), "CADRE_REPLICAS": "3", "CADRE_NATS_TOKEN": "1234",
			"CADRE_NATS": "nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222",
		} {
			if got := *node.Environment[name]; got != want {
				t.Errorf("%s has %s=%s", node.Name, name, got)
			}
		}

		for name, value := range nats.Environment {
			t.Setenv(name, *value)
		}
		args := slices.Concat(nats.Entrypoint[1:], nats.Command)
		args[1] = strings.TrimPrefix(args[1], "/etc/cadre/")
		o, err := server.ConfigureOptions(flag.NewFlagSet("", flag.ContinueOnError), args, nil, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprintln(o.ServerName, o.Host, o.StoreDir, o.SyncAlways, o.Authorization, o.Cluster.Port, o.Cluster.Password, o.Routes)
		if want := nats.Name + " 0.0.0.0 /data true 1234 6222 9012 " +
			"[nats://cadre:9012@nats-1:6222 nats://cadre:9012@nats-2:6222 nats://cadre:9012@nats-3:6222]\n"; got != want {
			t.Errorf("NATS would run with %s", got)
		}
	}
}
