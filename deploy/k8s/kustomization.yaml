# Needs its secrets first; docs/kubernetes.md shows how to make them.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - redis.yaml
  - silo.yaml
  - network.yaml
  - example.yaml
configurations:
  - service-names.yaml
images:
  - name: shuttle
    newTag: 0.3.0
