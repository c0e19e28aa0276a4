groups:
  - name: demihull
    rules:
      - alert: DemihullDown
        expr: up{job="demihull"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The {{ $labels.component }} process does not answer.
          action: >-
            Run `demihull doctor`, and read the end of the process's log. `demihull up` restarts a process by itself,
            so this one is failing to start, or `demihull up` has stopped. Queued work is kept.

      - alert: DemihullRestarted
        expr: changes(demihull_process_start_time_seconds[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.component }} process was restarted.
          action: >-
            If nobody restarted it, read its log from before the restart, and the kernel's log for a kill for want of
            memory. Calls in flight failed; queued work was kept.

      - alert: DemihullFailingCalls
        expr: >-
          sum by (component) (rate(demihull_grpc_calls_total{code=~"INTERNAL|UNKNOWN|UNAVAILABLE|DATA_LOSS"}[5m]))
          / sum by (component) (rate(demihull_grpc_calls_total{service!="grpc.health.v1.Health"}[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Over 5 % of the {{ $labels.component }} service's calls fail through no fault of the caller.
          action: >-
            For UNAVAILABLE, mend the service or database that it depends on. For INTERNAL, find "unexpected error" in
            its log, and report it with the request's id.

      - alert: DemihullRefusedTokens
        expr: sum by (component) (rate(demihull_grpc_calls_total{code=~"UNAUTHENTICATED|PERMISSION_DENIED"}[5m])) > 0.2
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.component }} service keeps refusing tokens.
          action: >-
            A program or a worker may hold a revoked token: see `demihull token list`. If every call is refused, the
            service cannot read its tokens file, and its log says why.

      - alert: DemihullSlowPredictions
        expr: >-
          histogram_quantile(0.99,
          sum by (le) (rate(demihull_grpc_call_duration_seconds_bucket{method="Predict"}[5m]))) > 2.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One call of Predict in a hundred takes over 2.5 s.
          action: >-
            The solver is short of CPU, or waits for the geometry service or the database. Move workers to other
            machines, or ask the busiest caller to submit batches.

      - alert: DemihullNoWorkers
        expr: demihull_solver_cases{state="queued"} > 0 and ignoring (state) demihull_solver_live_workers == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Cases wait, and no worker is alive.
          action: >-
            Start workers, or read why they stopped in their log. They need Redis, the solver, the geometry service, a
            token in force and the solver's own release. No case is lost meanwhile.

      - alert: DemihullQueueStalled
        expr: >-
          sum(demihull_solver_cases{state="queued"}) > 0 and sum(demihull_solver_cases{state="running"}) == 0
          and sum(increase(demihull_cache_lookups_total{cache="cases"}[5m])) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Cases wait, and none is being solved.
          action: >-
            `demihull batch status NAME` names what holds them up: Redis, the database, a full disk or the workers.
            Work goes on by itself once that is mended.

      - alert: DemihullQueueOld
        expr: demihull_solver_queue_age_seconds > 8 * 3600
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A case has waited for over eight hours.
          action: >-
            An evening's batch will not be ready in the morning. Add machines with `demihull worker`, or ask the
            batch's owner to cancel what is not needed.

      - alert: DemihullCasesSetAside
        expr: increase(demihull_solver_expired_cases_total{fate="set_aside"}[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: A case lost three workers in turn, and was set aside.
          action: >-
            Look in the workers' log and the kernel's for a crash or a kill for want of memory. Then queue the case
            again with `demihull batch retry NAME`.

      - alert: DemihullDiskFilling
        expr: >-
          demihull_disk_free_bytes < 2 * 1024 ^ 3
          or (predict_linear(demihull_disk_free_bytes[1h], 4 * 3600) < 0 and demihull_disk_free_bytes < demihull_disk_size_bytes / 4)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: The {{ $labels.component }} process's disk is nearly full, or will be in four hours.
          action: >-
            Free some space, or set DEMIHULL_KEEP_DAYS so that old results are deleted. On a full disk new work is
            refused, and a tank run is cut short.

      - alert: DemihullSamplesLost
        expr: sum without (cause) (increase(demihull_samples_lost_total[10m])) > 0
        labels: { severity: critical }
        annotations:
          summary: The rig {{ $labels.rig }} lost samples.
          action: >-
            Tell the tank before the model is changed. The run records each gap with its cause: an unplugged device,
            an overrun or a full disk. Repeat the run if a gap lies in its steady part.

      - alert: DemihullDeviceDown
        expr: demihull_device_state{state="faulty"} == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: The device {{ $labels.device }} of the rig {{ $labels.rig }} does not answer.
          action: >-
            Check its power and cable, and that no other program has it open. The gateway's log gives the driver's
            message.

      - alert: DemihullRunsUnsent
        expr: demihull_runs_waiting > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Recorded runs have not reached the analysis service.
          action: >-
            They are safe on the tank's computer, and are sent once it can reach the analysis service. Check that
            service, the network and the gateway's token.
