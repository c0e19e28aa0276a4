global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: demihull
    scheme: https
    authorization: { credentials_file: /monitor/monitor.token }
    # Workers are found by address, and the certificate always names localhost.
    tls_config: { ca_file: /monitor/trusted.pem, server_name: localhost }
    static_configs:
      - { targets: ["geometry:17410"], labels: { component: geometry } }
      - { targets: ["solver:17410"], labels: { component: solver } }
      - { targets: ["analysis:17410"], labels: { component: analysis } }
      - { targets: ["console:17410"], labels: { component: console } }
    dns_sd_configs:
      - { names: [workers], type: A, port: 17410 }
    relabel_configs:
      - { source_labels: [__meta_dns_name], regex: (.+), target_label: component }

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
