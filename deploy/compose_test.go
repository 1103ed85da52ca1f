// Package deploy_test checks the deployment files as far as can be done
// without a Docker engine.
package deploy_test

import (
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

// Unquoted, NATS would read this token as a number.
var secrets = types.Mapping{"NATS_TOKEN": "1234", "CLICKHOUSE_PASSWORD": "5678"}

func load(t *testing.T, environment types.Mapping) (*types.Project, error) {
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir:  "..",
		ConfigFiles: types.ToConfigFiles([]string{"../docker-compose.yml"}),
		Environment: maps.Clone(environment),
	})
}

func services(t *testing.T) types.Services {
	t.Helper()
	project, err := load(t, secrets)
	if err != nil {
		t.Fatal(err)
	}
	if got := project.ServiceNames(); !slices.Equal(got, []string{"cadre", "clickhouse", "nats"}) {
		t.Fatalf("the services are %v", got)
	}
	return project.Services
}

func TestNoSecretHasADefault(t *testing.T) {
	for name := range secrets {
		others := maps.Clone(secrets)
		delete(others, name)
		if _, err := load(t, others); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("without %s: %v", name, err)
		}
	}
}

func TestEveryServiceIsCheckedKeptAndConfined(t *testing.T) {
	for name, s := range services(t) {
		if s.HealthCheck == nil || len(s.HealthCheck.Test) == 0 {
			t.Errorf("%s has no health check", name)
		}
		if len(s.Volumes) != 1 || s.Volumes[0].Type != types.VolumeTypeVolume {
			t.Errorf("%s keeps its data in %v", name, s.Volumes)
		}
		if !regexp.MustCompile(`^[1-9]\d*:[1-9]\d*$`).MatchString(s.User) {
			t.Errorf("%s runs as %q", name, s.User)
		}
		if published := len(s.Ports) > 0; published != (name == "cadre") {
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
	if !o.JetStream || !o.SyncAlways || o.MaxPayload != 4<<20 || o.Host != "127.0.0.1" || o.Authorization != secrets["NATS_TOKEN"] {
		t.Errorf("JetStream %v, always synced %v, payload %d, host %q, token %q", o.JetStream, o.SyncAlways, o.MaxPayload, o.Host, o.Authorization)
	}
}
