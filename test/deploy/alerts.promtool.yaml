# For `promtool test rules`. Each job is a cluster, named for what happens to it.
rule_files: [../../deploy/helm/mcgrid/files/alerts.yaml]

tests:
  - name: a standby or a handover is no outage
    interval: 1m
    input_series:
      - { series: 'mcgrid_coordinator_active{job="handover", instance="a"}', values: "1x4 0x20" }
      - { series: 'mcgrid_coordinator_active{job="handover", instance="b"}', values: "0x5 1x20" }
      - { series: 'mcgrid_coordinator_active{job="outage"}', values: "1x4 0x20" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridNoCoordinator", alertstate="firing"})
        eval_time: 8m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridNoCoordinator", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{job="outage"}', value: 1 }]

  - name: the coordinator is gone
    interval: 1m
    input_series:
      - { series: 'mcgrid_coordinator_active{job="gone"}', values: "1x4 stale" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridNoCoordinator", alertstate="firing"})
        eval_time: 7m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridNoCoordinator", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: "{}", value: 1 }]

  - name: no workers matter only while work waits
    interval: 1m
    input_series:
      - { series: 'mcgrid_experiments{job="waiting", state="running"}', values: "1x20" }
      - { series: 'mcgrid_workers{job="waiting"}', values: "0x20" }
      - { series: 'mcgrid_experiments{job="idle", state="running"}', values: "0x20" }
      - { series: 'mcgrid_experiments{job="idle", state="complete"}', values: "4x20" }
      - { series: 'mcgrid_workers{job="idle"}', values: "0x20" }
      - { series: 'mcgrid_experiments{job="scaling-up", state="running"}', values: "1x20" }
      - { series: 'mcgrid_workers{job="scaling-up"}', values: "0x5 3x15" }
      - { series: 'mcgrid_workers{job="scaling-up", instance="standby"}', values: "0x20" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridNoWorkers", alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridNoWorkers", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{job="waiting"}', value: 1 }]

  - name: a stall needs work, workers and no progress
    interval: 1m
    input_series:
      - { series: 'mcgrid_experiments{job="stalled", state="running"}', values: "1x30" }
      - { series: 'mcgrid_workers{job="stalled"}', values: "2x30" }
      - { series: 'mcgrid_replications_merged_total{job="stalled"}', values: "0+9x5 45x25" }
      - { series: 'mcgrid_experiments{job="moving", state="running"}', values: "1x30" }
      - { series: 'mcgrid_workers{job="moving"}', values: "2x30" }
      - { series: 'mcgrid_replications_merged_total{job="moving"}', values: "0+9x30" }
      - { series: 'mcgrid_experiments{job="just-submitted", state="running"}', values: "0x19 1x10" }
      - { series: 'mcgrid_workers{job="just-submitted"}', values: "2x30" }
      - { series: 'mcgrid_replications_merged_total{job="just-submitted"}', values: "7x30" }
      - { series: 'mcgrid_experiments{job="no-workers", state="running"}', values: "1x30" }
      - { series: 'mcgrid_workers{job="no-workers"}', values: "0x30" }
      - { series: 'mcgrid_replications_merged_total{job="no-workers"}', values: "7x30" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridStalled", alertstate="firing"})
        eval_time: 15m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridStalled", alertstate="firing"})
        eval_time: 22m
        exp_samples: [{ labels: '{job="stalled"}', value: 1 }]

  - name: one mismatch is an alarm for an hour, also at a first scrape
    interval: 1m
    input_series:
      - { series: 'mcgrid_shards_mismatched_total{job="quiet"}', values: "0x90" }
      - { series: 'mcgrid_shards_mismatched_total{job="rising"}', values: "0x9 1x80" }
      - { series: 'mcgrid_shards_mismatched_total{job="restarted"}', values: "_x10 1x80" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridShardMismatch", alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridShardMismatch", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{job="rising"}', value: 1 }, { labels: '{job="restarted"}', value: 1 }]
      - expr: count by (job) (ALERTS{alertname="McgridShardMismatch", alertstate="firing"})
        eval_time: 65m
        exp_samples: [{ labels: '{job="rising"}', value: 1 }, { labels: '{job="restarted"}', value: 1 }]
      - expr: count by (job) (ALERTS{alertname="McgridShardMismatch", alertstate="firing"})
        eval_time: 75m
        exp_samples: []

  - name: so is a failed cell
    interval: 1m
    input_series:
      - { series: 'mcgrid_cells_failed_total{job="quiet"}', values: "0x90" }
      - { series: 'mcgrid_cells_failed_total{job="rising"}', values: "0x9 1x80" }
      - { series: 'mcgrid_cells_failed_total{job="restarted"}', values: "_x10 1x80" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridCellFailed", alertstate="firing"})
        eval_time: 9m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridCellFailed", alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{job="rising"}', value: 1 }, { labels: '{job="restarted"}', value: 1 }]
      - expr: count by (job) (ALERTS{alertname="McgridCellFailed", alertstate="firing"})
        eval_time: 75m
        exp_samples: []

  - name: one retry is not a run of failures
    interval: 1m
    input_series:
      - { series: 'mcgrid_shards_retried_total{job="failing"}', values: "0+1x30" }
      - { series: 'mcgrid_shards_retried_total{job="once"}', values: "0x7 1x22" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridShardsFailing", alertstate="firing"})
        eval_time: 10m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridShardsFailing", alertstate="firing"})
        eval_time: 17m
        exp_samples: [{ labels: '{job="failing"}', value: 1 }]

  - name: the store stays full while the coordinator tries again
    interval: 1m
    input_series:
      - { series: 'mcgrid_store_full{job="full"}', values: "0x4 1 1 0 1 0x9" }
      - { series: 'mcgrid_store_full{job="roomy"}', values: "0x20" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridStoreFull", alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridStoreFull", alertstate="firing"})
        eval_time: 7m
        exp_samples: [{ labels: '{job="full"}', value: 1 }]
      - expr: count by (job) (ALERTS{alertname="McgridStoreFull", alertstate="firing"})
        eval_time: 12m
        exp_samples: []

  - name: a rollout is not a mixed cluster
    interval: 1m
    input_series:
      - { series: 'mcgrid_workers_incompatible{job="mixed"}', values: "2x20" }
      - { series: 'mcgrid_workers_incompatible{job="rollout"}', values: "2x4 0x15" }
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="McgridIncompatibleWorkers", alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: count by (job) (ALERTS{alertname="McgridIncompatibleWorkers", alertstate="firing"})
        eval_time: 16m
        exp_samples: [{ labels: '{job="mixed"}', value: 1 }]
