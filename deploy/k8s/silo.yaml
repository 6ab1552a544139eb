# Users' way in. Each connection goes to any silo that is ready.
apiVersion: v1
kind: Service
metadata:
  name: shuttle
spec:
  selector: {app: shuttle-silo}
  ports:
    - {name: gateway, port: 30000}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shuttle-silo
spec:
  # The autoscaler owns the number of replicas.
  selector:
    matchLabels: {app: shuttle-silo}
  # Silos of two releases must not work together. Jobs wait in Redis meanwhile.
  strategy: {type: Recreate}
  template:
    metadata:
      labels: {app: shuttle-silo}
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: shuttle-silo}
      containers:
        - name: silo
          image: shuttle
          command: [/app/Shuttle.Silo]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: shuttle-redis, key: password}
            # kustomize renames this with the Service. Redis's certificate must have the same name.
            - {name: REDIS_SERVICE, value: redis}
            - {name: Shuttle__Cluster, value: "$(REDIS_SERVICE):6379,ssl=true,password=$(REDIS_PASSWORD)"}
            - name: Shuttle__Address
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            # kubectl port-forward dials the pod's loopback address. Where pods have only IPv6, give "::".
            - {name: Shuttle__Listen, value: 0.0.0.0}
            - name: Shuttle__Threads
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
            - {name: Shuttle__Port, value: "11111"}
            - {name: Shuttle__GatewayPort, value: "30000"}
            - {name: Shuttle__HttpPort, value: "8080"}
            # The heap may take three quarters of the limit below, and solvers take memory outside it.
            - {name: Shuttle__Memory, value: 4GB}
            - {name: Shuttle__KeepHours, value: "168"}
            - {name: Shuttle__Operators, value: operator}
            - {name: Shuttle__TlsCa, value: /tls/ca.crt}
            - {name: Shuttle__TlsCert, value: /tls/tls.crt}
            - {name: Shuttle__TlsKey, value: /tls/tls.key}
          ports:
            - {name: silo, containerPort: 11111}
            - {name: gateway, containerPort: 30000}
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 5
          # No CPU limit: a throttled silo misses its neighbours' probes. The request leaves a 4-CPU node room for its
          # own daemons.
          resources:
            requests: {cpu: "3", memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tls
          secret: {secretName: shuttle-tls}
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: shuttle-silo
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: shuttle-silo}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: shuttle-silo
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: shuttle-silo}
  minReplicas: 2
  maxReplicas: 14
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 600}
