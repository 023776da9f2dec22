apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sett
spec:
  replicas: 3
  template:
    spec:
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  app.kubernetes.io/name: sett
                  app.kubernetes.io/component: server
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: sett
              app.kubernetes.io/component: server
      containers:
        - name: sett
          # Variables merge with those of the base, where arguments would replace them.
          env:
            - name: SETT_NODE_ID
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - {name: SETT_RAFT, value: ":7082"}
            - name: SETT_PEERS
              value: sett-0=sett-0.sett-peers:7082,sett-1=sett-1.sett-peers:7082,sett-2=sett-2.sett-peers:7082
            - {name: SETT_RAFT_CERT, value: /etc/sett/peer-tls/tls.crt}
            - {name: SETT_RAFT_KEY, value: /etc/sett/peer-tls/tls.key}
            - {name: SETT_RAFT_CA, value: /etc/sett/peer-tls/ca.crt}
            - {name: SETT_ADVERTISE_BOLT, value: "$(SETT_NODE_ID).sett-peers.$(NAMESPACE).svc:7687"}
          ports:
            - {name: raft, containerPort: 7082}
          volumeMounts:
            - {name: peer-tls, mountPath: /etc/sett/peer-tls, readOnly: true}
      volumes:
        - name: peer-tls
          secret: {secretName: sett-peer-tls, defaultMode: 0440}
