apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: shuttle-silo
spec:
  podSelector:
    matchLabels: {app: shuttle-silo}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: shuttle-silo}
      ports: [{port: 11111}]
    - from:
        - podSelector:
            matchLabels: {shuttle/client: "true"}
      ports: [{port: 30000}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: 8080}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: shuttle-redis
spec:
  podSelector:
    matchLabels: {app: shuttle-redis}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: shuttle-silo}
      ports: [{port: 6379}]
