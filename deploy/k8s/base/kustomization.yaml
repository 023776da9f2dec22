# One node. It needs the secrets sett-admin and sett-tls: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - statefulset.yaml
  - services.yaml
  - disruption-budget.yaml
  - network-policy.yaml
  - backup.yaml
  - migrate.yaml

labels:
  - pairs:
      app.kubernetes.io/name: sett

images:
  - name: sett
    newTag: dev
