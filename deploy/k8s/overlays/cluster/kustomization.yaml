# Three nodes, each with the whole graph. Beside the secrets of the base it needs sett-peer-tls. Applied over a
# running base, it grows that node into a cluster: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - ../../base
  - network-policy.yaml

patches:
  - path: statefulset.yaml
