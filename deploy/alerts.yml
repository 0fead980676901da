# Prometheus rules. docs/monitoring.md says what to do about each.
groups:
  - name: chxportal
    rules:
      # The web process reports all the rest, so its death shows only as a failed scrape.
      - {alert: WebDown, expr: 'up{job="chxportal"} == 0', for: 30s}
      - {alert: MetricsMissing, expr: absent(chx_up), for: 1m}
      - {alert: PartDown, expr: chx_up == 0, for: 30s}
      - {alert: EngineDown, expr: chx_engine_up == 0, for: 10s}
      - {alert: NoStandby, expr: chx_standby_up == 0, for: 5m}
      - {alert: LeaderFlapping, expr: "increase(chx_terms_total[10m]) > 2"}
      - {alert: EngineBehind, expr: chx_waiting_envelopes > 5000, for: 30s}
      - {alert: GroupsDiffer, expr: 'chx_groups_agree{day="today"} == 0', for: 1m}
      - {alert: GroupsWaiting, expr: 'chx_groups_agree{day="next"} == 0', for: 5m}
      - {alert: EngineAlert, expr: chx_engine_alerts > 0}
      - {alert: ReportsBehind, expr: chx_projection_lag_seconds > 10, for: 1m}
      - {alert: TasksStuck, expr: chx_outbox_stuck > 0, for: 5m}
      - {alert: RoutesOverdue, expr: chx_routes_overdue > 0}
      - {alert: ErrorPositionOpen, expr: chx_error_positions_open > 0}
      # increase() cannot see the step with which a series begins, as a route's does at its first 500.
      - alert: ServerErrors
        expr: |
          sum(
            increase(chx_http_server_errors_total[5m]) > 0
            or increase(chx_http_request_seconds_count{status="500"}[5m]) > 0
            or (
              chx_http_request_seconds_count{status="500"}
              unless last_over_time(chx_http_request_seconds_count{status="500"}[1d] offset 5m)
            )
          ) > 0
