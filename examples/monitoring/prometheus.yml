# prometheus --config.file=examples/monitoring/prometheus.yml
global:
  scrape_interval: 5s
  evaluation_interval: 5s
rule_files:
  - alerts.yml
scrape_configs:
  - job_name: holdfast
    static_configs:
      - targets: ["127.0.0.1:8080"]
    # With api.token-file:
    # authorization: {credentials_file: /etc/holdfast/token}
