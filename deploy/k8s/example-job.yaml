# Not part of the base: kubectl apply -f it once the silos are ready. Its log is the report.
apiVersion: batch/v1
kind: Job
metadata:
  name: shuttle-example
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
          image: shuttle:0.2.0
          # With an id, a restarted pod waits for the same job.
          args: [bounds, examples/czech.csv, --margins, all-4, --job-id, example]
          env:
            - {name: SHUTTLE_CLUSTER, value: "shuttle://shuttle:30000"}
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
