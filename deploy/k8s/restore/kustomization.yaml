# Restores the newest backup into a new volume for sett-0. Apply it while there is no StatefulSet and no data-sett-*
# claim: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - restore.yaml

labels:
  - pairs:
      app.kubernetes.io/name: sett

images:
  - name: sett
    newTag: dev
