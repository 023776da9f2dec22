# Three or more nodes keep their quorum through a drain. A single node does not block one, and is down meanwhile.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sett
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: sett
      app.kubernetes.io/component: server
