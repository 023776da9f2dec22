// Package deploy tests the Kubernetes manifests and the alerting rules beside it. It is a module of its own, so that
// Sett does not depend on Kubernetes, and it has no API.
//
// The tests build each target with Kustomize and decode it strictly. Then they stand in for the kubelet: they start
// the real programs with the arguments and the environment of the manifests and the Dockerfile, with each volume a
// folder and each address a port on loopback. They need openssl. They reach no cluster and build no image.
package deploy
