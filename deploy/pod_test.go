package deploy

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// pod is the process of a pod's one container.
type pod struct {
	*namespace
	name      string
	template  core.PodTemplateSpec
	container core.Container
	mounts    map[string]string // folders, by their path in the container
	cmd       *exec.Cmd
	logFile   string
	exited    chan struct{}
}

// start does what a kubelet would.
func (n *namespace) start(name string, template core.PodTemplateSpec) *pod {
	p := &pod{
		namespace: n, name: name, template: template, container: template.Spec.Containers[0],
		mounts: map[string]string{}, logFile: filepath.Join(n.TempDir(), "log"), exited: make(chan struct{}),
	}
	for _, mount := range p.container.VolumeMounts {
		p.mounts[mount.MountPath] = p.volume(mount.Name)
	}
	variables := map[string]string{}
	expand := func(text string) string {
		for name, value := range variables {
			text = strings.ReplaceAll(text, "$("+name+")", value)
		}
		return text
	}
	for _, v := range p.container.Env {
		variables[v.Name] = expand(v.Value) + p.valueFrom(v.ValueFrom)
	}
	// There is nothing else in the image to run, and nowhere to write but the volumes.
	ctx, cancel := context.WithTimeout(n.Context(), 3*patience)
	p.cmd = exec.CommandContext(ctx, filepath.Join(binDir, p.container.Command[0]))
	p.cmd.Dir, p.cmd.Env = n.TempDir(), []string{"TMPDIR=" + os.DevNull}
	for _, arg := range slices.Concat(p.container.Command[1:], p.container.Args) {
		p.cmd.Args = append(p.cmd.Args, p.localize(expand(arg)))
	}
	for _, v := range slices.Concat(instructions("ENV", true)...) {
		if strings.HasPrefix(v, "SETT_") && p.container.ReadinessProbe != nil {
			p.cmd.Env = append(p.cmd.Env, p.localize(v))
		}
	}
	for name, value := range variables {
		p.cmd.Env = append(p.cmd.Env, name+"="+p.localize(value))
	}
	log := must(os.Create(p.logFile))
	p.cmd.Stdout, p.cmd.Stderr = log, log
	check(n.T, errors.Join(p.cmd.Start(), log.Close()))
	go func() {
		defer cancel()
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	n.Cleanup(func() {
		<-p.exited
		if len(must(os.ReadDir(p.cmd.Dir))) > 0 {
			n.Errorf("%s wrote outside its volumes", name)
		}
		if n.Failed() {
			n.Logf("the log of %s:\n%.4000s", name, p.log())
		}
	})
	return p
}

func (p *pod) volume(name string) string {
	for _, v := range p.template.Spec.Volumes {
		switch {
		case v.Name != name:
		case v.Secret != nil:
			return p.project(filepath.Join(p.secrets, v.Secret.SecretName), v.Secret.Items, v.Secret.Optional)
		case v.ConfigMap != nil:
			return p.project(filepath.Join(p.configMaps, v.ConfigMap.Name), v.ConfigMap.Items, v.ConfigMap.Optional)
		case v.PersistentVolumeClaim != nil:
			return must(filepath.EvalSymlinks(filepath.Join(p.claims, v.PersistentVolumeClaim.ClaimName)))
		}
	}
	if p.applied.servers().Spec.VolumeClaimTemplates[0].Name != name {
		p.Fatalf("%s has no volume %s", p.name, name)
	}
	p.provision(name + "-" + p.name)
	return filepath.Join(p.claims, name+"-"+p.name)
}

// project lays files out as a kubelet does: as links, through another link, into a hidden folder.
func (p *pod) project(source string, items []core.KeyToPath, optional *bool) string {
	keys, err := os.ReadDir(source)
	if optional == nil || !*optional {
		check(p.T, err)
	}
	if items == nil {
		for _, key := range keys {
			items = append(items, core.KeyToPath{Key: key.Name(), Path: key.Name()})
		}
	}
	const hidden = "..2026_01_01_00_00_00.1"
	dir := p.TempDir()
	check(p.T, errors.Join(os.Mkdir(filepath.Join(dir, hidden), 0o700), os.Symlink(hidden, filepath.Join(dir, "..data"))))
	for _, item := range items {
		check(p.T, os.WriteFile(filepath.Join(dir, hidden, item.Path), must(os.ReadFile(filepath.Join(source, item.Key))), 0o440))
		check(p.T, os.Symlink(filepath.Join("..data", item.Path), filepath.Join(dir, item.Path)))
	}
	return dir
}

func (p *pod) valueFrom(source *core.EnvVarSource) string {
	switch {
	case source == nil:
		return ""
	case source.SecretKeyRef != nil:
		return string(p.secret(source.SecretKeyRef.Name, source.SecretKeyRef.Key))
	case source.ResourceFieldRef != nil && source.ResourceFieldRef.Resource == "limits.memory" && source.ResourceFieldRef.Divisor.IsZero():
		return fmt.Sprint(p.container.Resources.Limits.Memory().Value())
	case source.FieldRef != nil && source.FieldRef.FieldPath == "metadata.name":
		return p.name
	case source.FieldRef != nil && source.FieldRef.FieldPath == "metadata.namespace":
		return namespaceName
	}
	p.Fatalf("the test does not know %v", source)
	return ""
}

var pathOrAddress = regexp.MustCompile(`/[^,=]*|[^,=]*:\d+`)

// localize maps the paths and the addresses in an argument or variable. It fails for one that would not work in a pod.
func (p *pod) localize(text string) string {
	return pathOrAddress.ReplaceAllStringFunc(text, func(found string) string {
		host, number, isAddress := strings.Cut(found, ":")
		switch {
		case isAddress && host == "":
			return p.address(p.name, intstr.Parse(number))
		case isAddress:
			server, port := p.resolve(host, number)
			p.checkCertificate(host, port)
			if server != p.name && !p.applied.admits(p.template, p.containerPort(port)) {
				p.Fatalf("the network policies keep %s from %s", p.name, found)
			}
			return p.address(server, port)
		}
		for path, folder := range p.mounts {
			if strings.HasPrefix(found+"/", path+"/") {
				return folder + found[len(path):]
			}
		}
		p.Fatalf("%s is in no volume of %s", found, p.name)
		return ""
	})
}

func (p *pod) log() string { return string(must(os.ReadFile(p.logFile))) }

// finish waits for the process to succeed, and returns what it printed.
func (p *pod) finish() string {
	p.Helper()
	<-p.exited
	if !p.cmd.ProcessState.Success() {
		p.Fatalf("%s ended with %v", p.name, p.cmd.ProcessState)
	}
	return p.log()
}

// terminate stops a server, whose log must be JSON without the password.
func (p *pod) terminate() {
	p.Helper()
	check(p.T, p.cmd.Process.Signal(syscall.SIGTERM))
	for line := range strings.Lines(p.finish()) {
		if !json.Valid([]byte(line)) || strings.Contains(line, string(p.secret("sett-admin", "password"))) {
			p.Errorf("%s logged %s", p.name, line)
		}
	}
	delete(p.servers, p.name)
}

// send returns 0 for a request that got no reply.
func (p *pod) send(request *http.Request) (code int, body string) {
	response, err := p.client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (p *pod) get(scheme string, port intstr.IntOrString, path string) (code int, body string) {
	return p.send(must(http.NewRequest(http.MethodGet, scheme+"://"+p.address(p.name, port)+path, nil)))
}

func (p *pod) passes(probe *core.Probe) bool {
	code, _ := p.get(string(probe.HTTPGet.Scheme), probe.HTTPGet.Port, probe.HTTPGet.Path)
	return code == http.StatusOK
}

// await polls a probe until it gives a result.
func (p *pod) await(probe *core.Probe, result bool) {
	p.Helper()
	for timeout := time.After(patience); p.passes(probe) != result; {
		select {
		case <-time.After(50 * time.Millisecond):
		case <-p.exited:
			p.Fatalf("%s ended with %v", p.name, p.cmd.ProcessState)
		case <-timeout:
			p.Fatalf("%s of %s never gave %t", probe.HTTPGet.Path, p.name, result)
		}
	}
}

// scrape gets the metrics from where the pod's annotations say.
func (p *pod) scrape() string {
	a := p.template.Annotations
	code, page := p.get(a["prometheus.io/scheme"], intstr.Parse(a["prometheus.io/port"]), a["prometheus.io/path"])
	if code != http.StatusOK {
		p.Fatalf("the metrics of %s gave %d %s", p.name, code, page)
	}
	return page
}

// query runs a statement as admin, or with no login.
func (p *pod) query(statement string, login bool) (code int, body string) {
	url := "https://" + p.address(p.name, intstr.FromString("http")) + "/v1/query"
	request := must(http.NewRequest(http.MethodPost, url, strings.NewReader(fmt.Sprintf(`{"query": %q}`, statement))))
	if login {
		request.SetBasicAuth("admin", string(p.secret("sett-admin", "password")))
	}
	return p.send(request)
}
