# Tells kustomize that a variable may hold a Service's name, so that namePrefix and nameSuffix reach it.
nameReference:
  - kind: Service
    version: v1
    fieldSpecs:
      - {kind: Deployment, path: spec/template/spec/containers/env/value}
      - {kind: CronJob, path: spec/jobTemplate/spec/template/spec/containers/env/value}
