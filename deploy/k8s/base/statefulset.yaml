apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sett
spec:
  replicas: 1
  serviceName: sett-peers
  # No node of a cluster is ready before it has peers, so starting them in order would wait for ever. The field
  # cannot be changed, so it is set here for a node that may grow into a cluster. Updates still go one pod at a time.
  podManagementPolicy: Parallel
  # With a partition of 0, a pod that is deleted during an update comes back updated. Growing into a cluster needs that.
  updateStrategy:
    type: RollingUpdate
    rollingUpdate: {partition: 0}
  # Peers and clients may remember a pod's old address for the 30 seconds that cluster DNS usually caches it.
  minReadySeconds: 30
  selector:
    matchLabels:
      app.kubernetes.io/name: sett
      app.kubernetes.io/component: server
  template:
    metadata:
      labels:
        app.kubernetes.io/name: sett
        app.kubernetes.io/component: server
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/scheme: https
        prometheus.io/port: "7081"
        prometheus.io/path: /metrics
    spec:
      # The pause below, --shutdown-grace once to hand leadership over and once for requests, and time to save indexes.
      terminationGracePeriodSeconds: 120
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: sett
          image: sett
          command: [settd]
          args:
            - --data=/var/lib/sett/data
            - --grpc=:7080
            - --http=:7081
            - --bolt=:7687
            - --import-dir=
            - --admin-password-file=/etc/sett/admin/password
            - --tls-cert=/etc/sett/tls/tls.crt
            - --tls-key=/etc/sett/tls/tls.key
            - --log-format=json
            - --shutdown-grace=20s
          env:
            # settd sets Go's memory limit (GOMEMLIMIT) to 3/4 of this, and the cache to 1/4.
            - name: SETT_MEMORY_LIMIT
              valueFrom:
                resourceFieldRef: {resource: limits.memory}
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {memory: 4Gi}
          ports:
            - {name: grpc, containerPort: 7080}
            - {name: http, containerPort: 7081}
            - {name: bolt, containerPort: 7687}
          # The doors open once the store has recovered and verified its tables, which may take half an hour.
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 900
          # /healthz needs no quorum, so an outage of the others never restarts this pod.
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 3
          # The Service sends new connections for a moment after the pod has begun to end.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: data, mountPath: /var/lib/sett}
            - {name: admin, mountPath: /etc/sett/admin, readOnly: true}
            - {name: tls, mountPath: /etc/sett/tls, readOnly: true}
      volumes:
        - name: admin
          secret: {secretName: sett-admin, defaultMode: 0440}
        - name: tls
          secret: {secretName: sett-tls, defaultMode: 0440}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
