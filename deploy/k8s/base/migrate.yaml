# Applies the files of the ConfigMap sett-migrations, if there is one. Running it again applies only new files.
apiVersion: batch/v1
kind: Job
metadata:
  name: sett-migrate
spec:
  # It starts together with the server, and so fails until that is ready. The retries span about 20 minutes.
  backoffLimit: 8
  # A Job cannot be changed. Once it has gone, the next apply makes it anew.
  ttlSecondsAfterFinished: 3600
  template:
    metadata:
      labels:
        app.kubernetes.io/name: sett
        app.kubernetes.io/component: migrate
        sett-client: "true"
    spec:
      restartPolicy: Never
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
        - name: migrate
          image: sett
          command: [sett]
          args: [migrate, up, --dir=/migrations]
          env:
            - {name: SETT_ADDR, value: "sett:7080"}
            - {name: SETT_TLS_CA, value: /etc/sett/tls/ca.crt}
            - {name: SETT_USER, value: admin}
            - name: SETT_PASSWORD
              valueFrom:
                secretKeyRef: {name: sett-admin, key: password}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {memory: 512Mi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: migrations, mountPath: /migrations, readOnly: true}
            - {name: authority, mountPath: /etc/sett/tls, readOnly: true}
      volumes:
        - name: migrations
          configMap: {name: sett-migrations, optional: true}
        - name: authority
          secret:
            secretName: sett-tls
            items: [{key: ca.crt, path: ca.crt}]
