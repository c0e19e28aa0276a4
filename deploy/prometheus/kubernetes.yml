# For a Prometheus in the cluster that may list the namespace's pods, with make-access.sh's folder at /monitor.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: demihull
    scheme: https
    authorization: { credentials_file: /monitor/monitor.token }
    # Pods are found by address, and the certificate always names localhost.
    tls_config: { ca_file: /monitor/trusted.pem, server_name: localhost }
    kubernetes_sd_configs:
      - { role: pod, namespaces: { names: [demihull] } }
    relabel_configs:
      - source_labels: [__meta_kubernetes_pod_label_app, __meta_kubernetes_pod_container_port_name]
        regex: demihull;metrics
        action: keep
      - { source_labels: [__meta_kubernetes_pod_label_component], target_label: component }

  # The gateway on the tank's computer, which has tokens of its own. make-access.sh writes these files.
  - job_name: tank
    scheme: https
    authorization: { credentials_file: /monitor/tank.token }
    tls_config: { ca_file: /monitor/trusted.pem, server_name: localhost }
    file_sd_configs:
      - { files: [/monitor/tank.json] }
    relabel_configs:
      - { target_label: job, replacement: demihull }
      - { target_label: component, replacement: acquisition }
