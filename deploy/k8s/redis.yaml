apiVersion: v1
kind: Service
metadata:
  name: redis
spec:
  selector: {app: shuttle-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: shuttle-redis
spec:
  serviceName: redis
  replicas: 1
  selector:
    matchLabels: {app: shuttle-redis}
  template:
    metadata:
      labels: {app: shuttle-redis}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.2
          # The password goes through standard input, so that it is in no command line. Redis reads its certificate only
          # when told to, so a loop tells it every minute.
          command: [sh, -c]
          args:
            - |
              while sleep 60; do
                redis-cli --tls --cacert /tls/ca.crt --cert /tls/tls.crt --key /tls/tls.key -p 6379 \
                  config set tls-cert-file /tls/tls.crt tls-key-file /tls/tls.key tls-ca-cert-file /tls/ca.crt >/dev/null
              done &
              exec redis-server - <<END
              port 0
              tls-port 6379
              tls-cert-file /tls/tls.crt
              tls-key-file /tls/tls.key
              tls-ca-cert-file /tls/ca.crt
              requirepass "$REDISCLI_AUTH"
              dir /data
              appendonly yes
              appendfsync always
              maxmemory 3gb
              maxmemory-policy noeviction
              END
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: shuttle-redis, key: password}
          ports:
            - {name: redis, containerPort: 6379}
          livenessProbe:
            tcpSocket: {port: redis}
          # Redis accepts connections while it loads its file, but answers LOADING.
          readinessProbe:
            exec:
              command:
                - sh
                - -c
                - redis-cli --tls --cacert /tls/ca.crt --cert /tls/tls.crt --key /tls/tls.key -p 6379 ping | grep -qx PONG
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 4Gi}
            limits: {memory: 6Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tls, mountPath: /tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: shuttle-redis-tls}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
