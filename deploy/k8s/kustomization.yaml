# Needs its secrets first; docs/cluster.md shows how to make them.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - redis.yaml
  - silo.yaml
  - network.yaml
images:
  - name: shuttle
    newTag: 0.2.0
