# A pattern for users' jobs. It never starts by itself: kubectl create job example --from=cronjob/shuttle-example
# The job's log is the report.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: shuttle-example
spec:
  suspend: true
  schedule: "@yearly"
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        metadata:
          labels: {shuttle/client: "true"}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 1654
            fsGroup: 1654
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: client
              image: shuttle
              # With an id, a restarted pod waits for the same job.
              args: [bounds, examples/czech.csv, --margins, all-4, --job-id, example]
              env:
                # kustomize renames this with the Service.
                - {name: GATEWAY_SERVICE, value: shuttle}
                - {name: SHUTTLE_CLUSTER, value: "shuttle://$(GATEWAY_SERVICE):30000"}
                - {name: SHUTTLE_TLS_CA, value: /tls/ca.crt}
                - {name: SHUTTLE_TLS_CERT, value: /tls/tls.crt}
                - {name: SHUTTLE_TLS_KEY, value: /tls/tls.key}
              resources:
                requests: {cpu: 250m, memory: 512Mi}
                limits: {memory: 1Gi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: tls, mountPath: /tls, readOnly: true}
                - {name: tmp, mountPath: /tmp}
          volumes:
            - name: tls
              # A user's own certificate, never the silos'.
              secret: {secretName: shuttle-example-user}
            - name: tmp
              emptyDir: {}
