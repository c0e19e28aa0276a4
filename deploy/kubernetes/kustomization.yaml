# See docs/guides/deploying.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: demihull
resources: [settings.yaml, geometry.yaml, solver.yaml, analysis.yaml, console.yaml, workers.yaml]
images:
  # Set newName to where you pushed the image of deploy/Dockerfile.
  - { name: demihull, newName: demihull }
