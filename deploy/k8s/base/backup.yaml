apiVersion: batch/v1
kind: CronJob
metadata:
  name: sett-backup
spec:
  schedule: "17 3 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 4
      # A backup that hangs must not forbid the next.
      activeDeadlineSeconds: 43200
      template:
        metadata:
          labels:
            app.kubernetes.io/name: sett
            app.kubernetes.io/component: backup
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
            - name: backup
              image: sett
              command: [sett]
              args: [backup, /backups, --keep=7]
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
                - {name: backups, mountPath: /backups}
                - {name: authority, mountPath: /etc/sett/tls, readOnly: true}
          volumes:
            - name: backups
              persistentVolumeClaim: {claimName: sett-backups}
            - name: authority
              secret:
                secretName: sett-tls
                items: [{key: ca.crt, path: ca.crt}]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: sett-backups
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 100Gi}
