package deploy

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

const (
	namespaceName = "graphs"
	// patience bounds each wait, so that a hang fails its own test and shows the logs.
	patience = 90 * time.Second
)

var binDir string

func TestMain(m *testing.M) {
	binDir = must(os.MkdirTemp("", "sett-bin-"))
	code := m.Run()
	_ = os.RemoveAll(binDir)
	os.Exit(code)
}

// compile uses the flags of the other tests, so as to share their build cache.
var compile = sync.OnceValue(func() error {
	for name, pkg := range map[string]string{"settd": "./cmd/server", "sett": "./cmd/sett"} {
		cmd := exec.Command("go", "build", "-tags", "invariants", "-buildvcs=false", "-ldflags=-w", "-o", filepath.Join(binDir, name), pkg)
		cmd.Dir, cmd.Env = "..", append(os.Environ(), "CGO_ENABLED=0")
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("building %s: %w\n%s", name, err, output)
		}
	}
	return nil
})

// namespace stands in for one of Kubernetes. Its secrets, config maps and claims are folders, named as they are.
type namespace struct {
	*testing.T
	applied                     manifests
	secrets, configMaps, claims string
	client                      *http.Client
	addresses                   map[string]string // on loopback, by pod and port
	servers                     map[string]*pod   // that are running
}

func newNamespace(t *testing.T, target string) *namespace {
	check(t, compile())
	n := &namespace{
		T: t, secrets: filepath.Join(t.TempDir(), "secrets"), configMaps: t.TempDir(), claims: t.TempDir(),
		addresses: map[string]string{}, servers: map[string]*pod{},
	}
	if output, err := exec.Command("k8s/make-secrets", namespaceName, n.secrets).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	authority := x509.NewCertPool()
	authority.AppendCertsFromPEM(n.secret("sett-tls", "ca.crt"))
	n.client = &http.Client{Timeout: patience, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: authority}, DisableKeepAlives: true}}
	n.apply(target)
	return n
}

// apply makes the claims of a target, and starts nothing.
func (n *namespace) apply(target string) {
	n.applied = build(n.T, target)
	for _, claim := range all[*core.PersistentVolumeClaim](n.applied) {
		n.provision(claim.Name)
	}
}

// provision makes a volume that is not quite empty, as a new file system is.
func (n *namespace) provision(claim string) {
	check(n.T, os.MkdirAll(filepath.Join(n.claims, claim, "lost+found"), 0o700))
}

func (n *namespace) secret(name, key string) []byte {
	return must(os.ReadFile(filepath.Join(n.secrets, name, key)))
}

// serverNames returns those of the StatefulSet's pods, in order.
func (n *namespace) serverNames() (names []string) {
	set := n.applied.servers()
	for i := range *set.Spec.Replicas {
		names = append(names, fmt.Sprint(set.Name, "-", i))
	}
	return names
}

// containerPort returns the number of a port, which the servers must declare.
func (n *namespace) containerPort(port intstr.IntOrString) int32 {
	for _, declared := range n.applied.servers().Spec.Template.Spec.Containers[0].Ports {
		if port == intstr.FromString(declared.Name) || port == intstr.FromInt32(declared.ContainerPort) {
			return declared.ContainerPort
		}
	}
	n.Fatalf("the servers declare no port %s", port.String())
	return 0
}

// address returns what stands for a port of a server. It is below the range that the system hands out by itself, so
// that it stays free while the pod is down.
func (n *namespace) address(pod string, port intstr.IntOrString) string {
	key := fmt.Sprint(pod, ":", n.containerPort(port))
	for n.addresses[key] == "" {
		address := fmt.Sprint("127.0.0.1:", 10_000+rand.N(20_000))
		if _, taken := n.addresses[address]; taken {
			continue
		}
		if l, err := net.Listen("tcp", address); err == nil {
			check(n.T, l.Close())
			n.addresses[key], n.addresses[address] = address, key
		}
	}
	return n.addresses[key]
}

// resolve returns the server and the port that a Service's name or a pod's leads to.
func (n *namespace) resolve(host, port string) (string, intstr.IntOrString) {
	number := int32(must(strconv.Atoi(port)))
	host, names := strings.TrimSuffix(host, "."+namespaceName+".svc"), n.serverNames()
	for _, s := range all[*core.Service](n.applied) {
		name, ofPod := strings.CutSuffix(host, "."+s.Name)
		if ofPod && slices.Contains(names, name) && s.Name == n.applied.servers().Spec.ServiceName &&
			s.Spec.ClusterIP == core.ClusterIPNone && s.Spec.PublishNotReadyAddresses {
			return name, intstr.FromInt32(number)
		}
		for _, p := range s.Spec.Ports {
			if host == s.Name && p.Port == number {
				return names[len(names)-1], p.TargetPort // in a new cluster, a follower
			}
		}
	}
	n.Fatalf("no Service leads to %s:%s", host, port)
	return "", intstr.IntOrString{}
}

// checkCertificate fails unless the one at a port of the servers is valid for a host.
func (n *namespace) checkCertificate(host string, port intstr.IntOrString) {
	secret := "sett-tls"
	if n.containerPort(port) == 7082 {
		secret = "sett-peer-tls"
	}
	check(n.T, must(tls.X509KeyPair(n.secret(secret, "tls.crt"), n.secret(secret, "tls.key"))).Leaf.VerifyHostname(host))
}
