package deploy

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

const (
	base    = "k8s/base"
	overlay = "k8s/overlays/cluster"
	restore = "k8s/restore"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// manifests is the objects of one target.
type manifests []meta.Object

func build(t *testing.T, target string) (m manifests) {
	t.Helper()
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), target)
	check(t, err)
	for _, r := range resources.Resources() {
		object, err := decode(r.GetApiVersion()+" "+r.GetKind(), must(r.MarshalJSON()))
		if err != nil {
			t.Fatalf("%s: %v", r.CurId(), err)
		}
		m = append(m, object)
	}
	return m
}

// decode refuses what an API server's strict validation of fields does.
func decode(kind string, text []byte) (meta.Object, error) {
	object := map[string]meta.Object{
		"apps/v1 StatefulSet": new(apps.StatefulSet), "batch/v1 CronJob": new(batch.CronJob), "batch/v1 Job": new(batch.Job),
		"v1 Service": new(core.Service), "v1 PersistentVolumeClaim": new(core.PersistentVolumeClaim),
		"policy/v1 PodDisruptionBudget": new(policy.PodDisruptionBudget), "networking.k8s.io/v1 NetworkPolicy": new(networking.NetworkPolicy),
	}[kind]
	if object == nil {
		return nil, errors.New("the test does not know this kind")
	}
	faults, err := json.UnmarshalStrict(text, object)
	return object, errors.Join(append(faults, err)...)
}

func all[T meta.Object](m manifests) (found []T) {
	for _, object := range m {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

func (m manifests) servers() *apps.StatefulSet { return all[*apps.StatefulSet](m)[0] }

// jobs returns the pods of the Jobs and CronJobs, by name.
func (m manifests) jobs() map[string]core.PodTemplateSpec {
	pods := map[string]core.PodTemplateSpec{}
	for _, j := range all[*batch.Job](m) {
		pods[j.Name] = j.Spec.Template
	}
	for _, j := range all[*batch.CronJob](m) {
		pods[j.Name] = j.Spec.JobTemplate.Spec.Template
	}
	return pods
}

func selects(selector *meta.LabelSelector, pod core.PodTemplateSpec) bool {
	return must(meta.LabelSelectorAsSelector(selector)).Matches(labels.Set(pod.Labels))
}

// admits reports whether the network policies let a pod of the namespace reach a port of the servers.
func (m manifests) admits(from core.PodTemplateSpec, port int32) bool {
	isolated := false
	for _, p := range all[*networking.NetworkPolicy](m) {
		if !selects(&p.Spec.PodSelector, m.servers().Spec.Template) {
			continue
		}
		isolated = true
		for _, rule := range p.Spec.Ingress {
			if slices.ContainsFunc(rule.Ports, func(p networking.NetworkPolicyPort) bool { return p.Port.IntVal == port }) &&
				slices.ContainsFunc(rule.From, func(p networking.NetworkPolicyPeer) bool { return selects(p.PodSelector, from) }) {
				return true
			}
		}
	}
	return !isolated
}

func TestDecodingIsStrict(t *testing.T) {
	for _, spec := range []string{`{"replica": 3}`, `{"Replicas": 3}`, `{"replicas": "3"}`} {
		if _, err := decode("apps/v1 StatefulSet", []byte(`{"spec": `+spec+`}`)); err == nil {
			t.Errorf("%s was accepted", spec)
		}
	}
}

func TestEveryPodIsRestricted(t *testing.T) {
	for _, target := range []string{base, overlay, restore} {
		m := build(t, target)
		pods := m.jobs()
		if target != restore {
			pods["sett"] = m.servers().Spec.Template
		}
		for name, pod := range pods {
			p, c := pod.Spec, pod.Spec.Containers[0]
			if s := c.SecurityContext; !*p.SecurityContext.RunAsNonRoot || !*s.ReadOnlyRootFilesystem || *s.AllowPrivilegeEscalation ||
				!slices.Contains(s.Capabilities.Drop, "ALL") || *p.AutomountServiceAccountToken || c.Resources.Limits.Memory().IsZero() {
				t.Errorf("%s of %s has more rights than it needs", name, target)
			}
			if *p.EnableServiceLinks {
				t.Errorf("%s of %s would get SETT_ variables from the Service", name, target)
			}
			if c.Image != "sett:dev" {
				t.Errorf("%s of %s has the image %s", name, target, c.Image)
			}
		}
	}
}

func TestSelectorsTakeTheServersAndNoJob(t *testing.T) {
	for _, target := range []string{base, overlay} {
		m := build(t, target)
		servers := m.servers().Spec.Template
		selectors := []*meta.LabelSelector{m.servers().Spec.Selector, all[*policy.PodDisruptionBudget](m)[0].Spec.Selector}
		for _, s := range all[*core.Service](m) {
			selectors = append(selectors, &meta.LabelSelector{MatchLabels: s.Spec.Selector})
		}
		if target == overlay {
			selectors = append(selectors, servers.Spec.Affinity.PodAntiAffinity.RequiredDuringSchedulingIgnoredDuringExecution[0].LabelSelector)
		}
		for name, job := range m.jobs() {
			for _, selector := range selectors {
				if !selects(selector, servers) || selects(selector, job) {
					t.Errorf("in %s, %v misses the servers or takes %s", target, selector, name)
				}
			}
			if m.admits(job, 7082) {
				t.Errorf("in %s, %s can reach the port of Raft", target, name)
			}
		}
		if m.admits(core.PodTemplateSpec{}, 7080) {
			t.Errorf("in %s, any pod can connect", target)
		}
	}
}

func TestAPodHasTimeToStop(t *testing.T) {
	pod := build(t, overlay).servers().Spec.Template.Spec
	c := pod.Containers[0]
	_, rest, _ := strings.Cut(strings.Join(c.Args, " "), "--shutdown-grace=")
	// The grace is spent once on handing over, and once on requests.
	needed := time.Duration(c.Lifecycle.PreStop.Sleep.Seconds)*time.Second + 2*must(time.ParseDuration(strings.Fields(rest)[0]))
	if given := time.Duration(*pod.TerminationGracePeriodSeconds) * time.Second; given < needed+30*time.Second {
		t.Errorf("a pod has %s to stop, and may need %s before it closes the database", given, needed)
	}
}

func TestTheOverlayChangesNoImmutableField(t *testing.T) {
	fixed := func(target string) string {
		s := build(t, target).servers().Spec
		return (&apps.StatefulSetSpec{Selector: s.Selector, ServiceName: s.ServiceName, PodManagementPolicy: s.PodManagementPolicy, VolumeClaimTemplates: s.VolumeClaimTemplates}).String()
	}
	if before, after := fixed(base), fixed(overlay); before != after {
		t.Errorf("the base has\n%s\nand the overlay\n%s", before, after)
	}
}

// instructions returns the arguments of the Dockerfile's instructions of one kind, in its last stage or in all.
func instructions(verb string, lastStage bool) (found [][]string) {
	for line := range strings.Lines(string(must(os.ReadFile("../Dockerfile")))) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case words[0] == verb:
			found = append(found, words[1:])
		case words[0] == "FROM" && lastStage:
			found = nil
		}
	}
	return found
}

func TestTheDockerfileCopiesWhatExists(t *testing.T) {
	for _, paths := range instructions("COPY", false) {
		for i := 0; i < len(paths)-1 && !strings.HasPrefix(paths[0], "--from"); i++ {
			_, err := os.Stat("../" + paths[i])
			check(t, err)
		}
	}
	_, version, _ := strings.Cut(string(must(os.ReadFile("../go.mod"))), "\ngo ")
	image := "golang:" + strings.Join(strings.SplitN(version, ".", 3)[:2], ".")
	if !slices.Contains(slices.Concat(instructions("FROM", false)...), image) {
		t.Errorf("go.mod needs the image %s", image)
	}
}
