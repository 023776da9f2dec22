# Only the nodes reach each other's Raft port.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sett-peers
  labels:
    app.kubernetes.io/name: sett
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: sett
      app.kubernetes.io/component: server
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: sett
              app.kubernetes.io/component: server
      ports:
        - port: 7082
