# Prometheus alert rules. One cluster is one `job` (and `namespace`, on Kubernetes).
groups:
  - name: mcgrid
    rules:
      - alert: McgridNoCoordinator
        expr: |
          max by (namespace, job) (max_over_time(mcgrid_coordinator_active[2m])) == 0
          or absent_over_time(mcgrid_coordinator_active[2m])
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: No coordinator is in charge, or none is scraped.
          description: The coordinator's /readyz and its log say why. Most often NATS is down or has no quorum.

      - alert: McgridNoWorkers
        expr: |
          sum by (namespace, job) (mcgrid_experiments{state="running"}) > 0
          and sum by (namespace, job) (mcgrid_workers) == 0
        # Long enough for an autoscaler to bring up a node.
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Experiments are waiting, and there are no workers.
          description: Look for pending pods, a failing autoscaler, or errors in the workers' logs.

      - alert: McgridStalled
        expr: |
          sum by (namespace, job) (mcgrid_experiments{state="running"}) > 0
          and sum by (namespace, job) (mcgrid_workers) > 0
          and sum by (namespace, job) (rate(mcgrid_replications_merged_total[5m])) == 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: There are workers and experiments, but nothing is being recorded.
          description: "`mcgrid status ID` says what holds an experiment up."

      # Here and below, the second line catches a count that was already there at a new coordinator's first scrape.
      - alert: McgridShardMismatch
        expr: |
          sum by (namespace, job) (increase(mcgrid_shards_mismatched_total[1h]) > 0
            or (max_over_time(mcgrid_shards_mismatched_total[1h]) > 0 unless mcgrid_shards_mismatched_total offset 1h))
        labels: { severity: critical }
        annotations:
          summary: Two runs of one shard gave different results.
          description: A machine is faulty or a study is not deterministic. The coordinator's log names the experiment; delete it, and run it afresh.

      - alert: McgridCellFailed
        expr: |
          sum by (namespace, job) (increase(mcgrid_cells_failed_total[1h]) > 0
            or (max_over_time(mcgrid_cells_failed_total[1h]) > 0 unless mcgrid_cells_failed_total offset 1h))
        labels: { severity: warning }
        annotations:
          summary: A cell was given up.
          description: "`mcgrid status ID` names the cell and the reason. Submitting the experiment again retries it."

      - alert: McgridShardsFailing
        expr: sum by (namespace, job) (rate(mcgrid_shards_retried_total[10m])) > 0
        # Longer than the window, so that a single retry stays quiet.
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Shards keep failing and being sent out again.
          description: They throw, hang or run out of memory. The coordinator's log has the reasons.

      - alert: McgridStoreFull
        expr: max by (namespace, job) (max_over_time(mcgrid_store_full[2m])) == 1
        labels: { severity: critical }
        annotations:
          summary: Work is paused because the store is full.
          description: Delete an experiment, or give NATS more storage. What was recorded is safe.

      - alert: McgridIncompatibleWorkers
        expr: sum by (namespace, job) (mcgrid_workers_incompatible) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Some workers have another engine than the coordinator, and get no shards.
          description: Give the coordinator and the workers one release.
