# Alert rules for Prometheus. docs/monitoring.md describes the metrics.
groups:
  - name: holdfast
    rules:
      - alert: HoldfastDown
        expr: up{job="holdfast"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Holdfast does not answer. The switches still forward, but nothing is repaired."
      - alert: HoldfastAppFailed
        expr: holdfast_app_running == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The app {{ $labels.app }} is enabled and not running."
      - alert: HoldfastSwitchDisconnected
        expr: holdfast_switches{state="connected"} < max_over_time(holdfast_switches{state="connected"}[1h])
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Fewer switches are connected than in the last hour."
      - alert: HoldfastLinkDown
        expr: holdfast_link_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The link {{ $labels.link }} is down."
      - alert: HoldfastLinksFlapping
        expr: increase(holdfast_events_total{type="link-down"}[10m]) > 10
        labels: {severity: warning}
        annotations:
          summary: "Links have failed more than 10 times in 10 minutes."
      - alert: HoldfastLinkSaturated
        expr: holdfast_link_utilisation > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The link {{ $labels.link }} is more than 90% full."
      - alert: HoldfastNotSettling
        expr: max_over_time(holdfast_settled[5m]) == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The switches have not had the rules that the apps want for 5 minutes."
      - alert: HoldfastConfigurationNotApplied
        expr: holdfast_configuration_applied == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The configuration file has an error, or a change that needs a restart. See 'holdfast status'."
