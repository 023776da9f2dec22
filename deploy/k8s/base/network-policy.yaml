apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sett
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: sett
      app.kubernetes.io/component: server
  policyTypes: [Ingress]
  ingress:
    # Pods of this namespace with the label, and all pods of a namespace that has it, such as Prometheus's.
    - from:
        - podSelector:
            matchLabels: {sett-client: "true"}
        - namespaceSelector:
            matchLabels: {sett-client: "true"}
      ports:
        - port: 7080
        - port: 7081
        - port: 7687
