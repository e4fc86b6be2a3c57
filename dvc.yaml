# Stages named measure-* run experiments. The others only read their results, so editing prose or a plot
# reruns no experiment. Every output is kept in git, and DVC needs no remote. `persist` keeps DVC from
# deleting outputs before a run. `python -m onemachine.study deps` writes each measuring stage's src/ lines.
stages:
  measure-metric_lp:
    cmd: python notebooks/stage.py notebooks/measure/metric_lp.ipynb
    deps:
      - notebooks/measure/metric_lp.ipynb
      - src/onemachine/__init__.py
      - src/onemachine/_relaxations/basics.py
      - src/onemachine/_relaxations/rewards.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_branch_and_bound.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_equal_lengths.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/_dispatch.py
      - src/onemachine/metric/__init__.py
      - src/onemachine/metric/_classes.py
      - src/onemachine/metric/_lp.py
      - src/onemachine/metric/_metrics.py
      - src/onemachine/metric/_projection.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/metric.py
      - requirements.lock
    params: [seed, scale, metric_lp]
    outs:
      - notebooks/executed/measure/metric_lp.ipynb: &git {cache: false, persist: true}
      - data/results/metric_table1.csv: *git
      - data/results/metric_lp.csv: *git

  measure-metric_table2:
    cmd: python notebooks/stage.py notebooks/measure/metric_table2.ipynb
    deps:
      - notebooks/measure/metric_table2.ipynb
      - src/onemachine/_relaxations/basics.py
      - src/onemachine/_relaxations/rewards.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_branch_and_bound.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_equal_lengths.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/_dispatch.py
      - src/onemachine/metric/_classes.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/metric.py
      - requirements.lock
    params: [seed, scale, metric_table2]
    outs:
      - notebooks/executed/measure/metric_table2.ipynb: *git
      - data/results/metric_table2.csv: *git
      - data/trials/metric_table2.csv.bz2: *git

  measure-metric_table3:
    cmd: python notebooks/stage.py notebooks/measure/metric_table3.ipynb
    deps:
      - notebooks/measure/metric_table3.ipynb
      - src/onemachine/_relaxations/basics.py
      - src/onemachine/_relaxations/rewards.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_branch_and_bound.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_equal_lengths.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/_dispatch.py
      - src/onemachine/metric/_classes.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/metric.py
      - requirements.lock
    params: [seed, scale, metric_table3]
    outs:
      - notebooks/executed/measure/metric_table3.ipynb: *git
      - data/results/metric_table3.csv: *git
      - data/trials/metric_table3.csv.bz2: *git

  measure-hybrid_table1:
    cmd: python notebooks/stage.py notebooks/measure/hybrid_table1.ipynb
    deps:
      - notebooks/measure/hybrid_table1.ipynb
      - src/onemachine/__init__.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/__init__.py
      - src/onemachine/heuristics/_ants.py
      - src/onemachine/heuristics/_elimination.py
      - src/onemachine/heuristics/_restarting_swaps.py
      - src/onemachine/heuristics/_swaps.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/hybrid.py
      - requirements.lock
    params: [seed, scale, colony, hybrid_table1]
    outs:
      - notebooks/executed/measure/hybrid_table1.ipynb: *git
      - data/results/hybrid_table1.csv: *git
      - data/trials/hybrid_table1.csv.bz2: *git
      - data/timings/hybrid_table1.csv: *git
      - data/timings/hybrid_cost.csv: *git

  measure-hybrid_table2:
    cmd: python notebooks/stage.py notebooks/measure/hybrid_table2.ipynb
    deps:
      - notebooks/measure/hybrid_table2.ipynb
      - src/onemachine/__init__.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/__init__.py
      - src/onemachine/heuristics/_ants.py
      - src/onemachine/heuristics/_elimination.py
      - src/onemachine/heuristics/_restarting_swaps.py
      - src/onemachine/heuristics/_swaps.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/hybrid.py
      - requirements.lock
    params: [seed, scale, colony, hybrid_table2]
    outs:
      - notebooks/executed/measure/hybrid_table2.ipynb: *git
      - data/results/hybrid_table2.csv: *git
      - data/trials/hybrid_table2.csv.bz2: *git
      - data/trials/hybrid_branching.csv.bz2: *git
      - data/timings/hybrid_table2.csv: *git

  measure-hybrid_canonical:
    cmd: python notebooks/stage.py notebooks/measure/hybrid_canonical.ipynb
    deps:
      - notebooks/measure/hybrid_canonical.ipynb
      - src/onemachine/__init__.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/__init__.py
      - src/onemachine/heuristics/_ants.py
      - src/onemachine/heuristics/_elimination.py
      - src/onemachine/heuristics/_restarting_swaps.py
      - src/onemachine/heuristics/_swaps.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/hybrid.py
      - requirements.lock
    params: [seed, scale, colony, hybrid_canonical]
    outs:
      - notebooks/executed/measure/hybrid_canonical.ipynb: *git
      - data/results/hybrid_table3.csv: *git
      - data/results/hybrid_table4.csv: *git
      - data/trials/hybrid_table3.csv.bz2: *git
      - data/trials/hybrid_table4.csv.bz2: *git
      - data/timings/hybrid_table3.csv: *git
      - data/timings/hybrid_table4.csv: *git
      - data/trials/hybrid_positions.csv.bz2: *git

  measure-dynasearch_table1:
    cmd: python notebooks/stage.py notebooks/measure/dynasearch_table1.ipynb
    deps:
      - notebooks/measure/dynasearch_table1.ipynb
      - src/onemachine/_relaxations/basics.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/_late_jobs.py
      - src/onemachine/heuristics/_dispatch.py
      - src/onemachine/heuristics/_dynasearch.py
      - src/onemachine/heuristics/_moves.py
      - src/onemachine/heuristics/_precedence.py
      - src/onemachine/heuristics/_swaps.py
      - src/onemachine/heuristics/_tabu.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/dynasearch.py
      - requirements.lock
    params: [seed, scale, dynasearch_table1]
    outs:
      - notebooks/executed/measure/dynasearch_table1.ipynb: *git
      - data/results/dynasearch_table1.csv: *git
      - data/trials/dynasearch_table1.csv.bz2: *git
      - data/timings/dynasearch_trials.csv: *git

  measure-sensitivity:
    cmd: python notebooks/stage.py notebooks/measure/sensitivity.ipynb
    deps:
      - notebooks/measure/sensitivity.ipynb
      - src/onemachine/__init__.py
      - src/onemachine/_relaxations/basics.py
      - src/onemachine/_relaxations/priority.py
      - src/onemachine/_relaxations/rewards.py
      - src/onemachine/_runtime/atomic.py
      - src/onemachine/_runtime/budget.py
      - src/onemachine/_runtime/cache.py
      - src/onemachine/_runtime/errors.py
      - src/onemachine/_runtime/fingerprint.py
      - src/onemachine/_runtime/kernel.py
      - src/onemachine/_runtime/source.py
      - src/onemachine/exact/__init__.py
      - src/onemachine/exact/_branch_and_bound.py
      - src/onemachine/exact/_case_b1.py
      - src/onemachine/exact/_decomposition.py
      - src/onemachine/exact/_equal_lengths.py
      - src/onemachine/exact/_job_sets.py
      - src/onemachine/exact/_max_lateness.py
      - src/onemachine/exact/_memo.py
      - src/onemachine/heuristics/__init__.py
      - src/onemachine/heuristics/_ants.py
      - src/onemachine/heuristics/_dispatch.py
      - src/onemachine/heuristics/_dynasearch.py
      - src/onemachine/heuristics/_elimination.py
      - src/onemachine/heuristics/_moves.py
      - src/onemachine/heuristics/_precedence.py
      - src/onemachine/heuristics/_restarting_swaps.py
      - src/onemachine/heuristics/_swaps.py
      - src/onemachine/metric
      - src/onemachine/model/__init__.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_schedule.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - src/onemachine/study/protocols/hybrid.py
      - src/onemachine/study/protocols/metric.py
      - requirements.lock
    params: [scale, colony, sensitivity]
    outs:
      - notebooks/executed/measure/sensitivity.ipynb: *git
      - data/results/sensitivity_ants.csv: *git
      - data/results/sensitivity_ties.csv: *git
      - data/results/sensitivity_dynasearch.csv: *git
      - data/trials/sensitivity_ants.csv.bz2: *git
      - data/trials/sensitivity_ties.csv.bz2: *git
      - data/trials/sensitivity_dynasearch.csv.bz2: *git
      - data/results/sensitivity_readings.csv: *git
      - data/results/sensitivity_generator.csv: *git
      - data/trials/sensitivity_readings.csv.bz2: *git
      - data/trials/sensitivity_generator.csv.bz2: *git

  measure-guarantee:
    cmd: python notebooks/stage.py notebooks/measure/guarantee.ipynb
    deps:
      - notebooks/measure/guarantee.ipynb
      - src/onemachine/__init__.py
      - src/onemachine/_relaxations
      - src/onemachine/_runtime
      - src/onemachine/_solver/auto.py
      - src/onemachine/_solver/methods.py
      - src/onemachine/_solver/solve.py
      - src/onemachine/exact
      - src/onemachine/heuristics/__init__.py
      - src/onemachine/heuristics/_ants.py
      - src/onemachine/heuristics/_dispatch.py
      - src/onemachine/heuristics/_dynasearch.py
      - src/onemachine/heuristics/_elimination.py
      - src/onemachine/heuristics/_local_search.py
      - src/onemachine/heuristics/_moves.py
      - src/onemachine/heuristics/_reach.py
      - src/onemachine/heuristics/_restarting_swaps.py
      - src/onemachine/heuristics/_swaps.py
      - src/onemachine/heuristics/_tabu.py
      - src/onemachine/metric
      - src/onemachine/model/__init__.py
      - src/onemachine/model/_calendar.py
      - src/onemachine/model/_calendar_options.py
      - src/onemachine/model/_canonical.py
      - src/onemachine/model/_hours.py
      - src/onemachine/model/_instance.py
      - src/onemachine/model/_numbers.py
      - src/onemachine/model/_objectives.py
      - src/onemachine/model/_schedule.py
      - src/onemachine/model/_ticks.py
      - src/onemachine/model/_wording.py
      - src/onemachine/model/generators.py
      - src/onemachine/study/__init__.py
      - src/onemachine/study/_extras.py
      - src/onemachine/study/_notebook.py
      - src/onemachine/study/_parameters.py
      - src/onemachine/study/_stage.py
      - src/onemachine/study/_store.py
      - src/onemachine/study/_trials.py
      - src/onemachine/study/_workers.py
      - src/onemachine/study/protocols/__init__.py
      - src/onemachine/study/protocols/_shared.py
      - requirements.lock
    params: [seed, scale, guarantee]
    outs:
      - notebooks/executed/measure/guarantee.ipynb: *git
      - data/trials/guarantee_bounds.csv.bz2: *git
      - data/trials/guarantee_race.csv.bz2: *git
      - data/trials/guarantee_changes.csv.bz2: *git

  errata:
    cmd: python notebooks/stage.py notebooks/errata.ipynb
    deps:
      - notebooks/errata.ipynb
      - src/onemachine
      - requirements.lock
      - data/published
      - data/results/metric_table2.csv
      - data/trials/metric_table2.csv.bz2
      - data/trials/metric_table3.csv.bz2
      - data/results/metric_table3.csv
    outs:
      - notebooks/executed/errata.ipynb: *git
      - data/results/errata.csv: *git

  verdicts:
    cmd: python notebooks/stage.py notebooks/verdicts.ipynb
    deps:
      - notebooks/verdicts.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/published
      - data/results/metric_table1.csv
      - data/results/metric_lp.csv
      - data/results/metric_table2.csv
      - data/results/metric_table3.csv
      - data/results/hybrid_table1.csv
      - data/results/hybrid_table2.csv
      - data/results/hybrid_table3.csv
      - data/results/hybrid_table4.csv
      - data/results/dynasearch_table1.csv
      - data/results/sensitivity_ants.csv
      - data/results/sensitivity_ties.csv
      - data/results/sensitivity_dynasearch.csv
      - data/trials/metric_table2.csv.bz2
      - data/trials/metric_table3.csv.bz2
      - data/trials/hybrid_table1.csv.bz2
      - data/trials/hybrid_table2.csv.bz2
      - data/trials/hybrid_table3.csv.bz2
      - data/trials/hybrid_table4.csv.bz2
      - data/trials/dynasearch_table1.csv.bz2
      - data/trials/hybrid_branching.csv.bz2
      - data/results/errata.csv
      - data/trials/hybrid_positions.csv.bz2
      - data/results/sensitivity_readings.csv
      - data/results/sensitivity_generator.csv
    outs:
      - notebooks/executed/verdicts.ipynb: *git
      - data/results/comparison.csv: *git
      - data/results/claims.csv: *git
      - data/results/tables: *git
      - data/results/pooled.csv: *git

  timings:
    cmd: python notebooks/stage.py notebooks/timings.ipynb
    deps:
      - notebooks/timings.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/published
      - data/timings/hybrid_table1.csv
      - data/timings/hybrid_table2.csv
      - data/timings/hybrid_table3.csv
      - data/timings/dynasearch_trials.csv
      - data/trials/dynasearch_table1.csv.bz2
      - data/timings/hybrid_cost.csv
    outs:
      - notebooks/executed/timings.ipynb: *git
      - data/timings/comparison.csv: *git
      - data/timings/claims.csv: *git
      - figures/timings.png: *git

  metric:
    cmd: python notebooks/stage.py notebooks/metric.ipynb
    deps:
      - notebooks/metric.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/results/comparison.csv
      - data/results/claims.csv
      - data/results/metric_table1.csv
      - data/results/metric_lp.csv
      - data/results/pooled.csv
    outs:
      - notebooks/executed/metric.ipynb: *git
      - figures/metric_figure1.png: *git
      - figures/metric_table2.png: *git
      - figures/metric_table3.png: *git

  hybrid:
    cmd: python notebooks/stage.py notebooks/hybrid.ipynb
    deps:
      - notebooks/hybrid.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/results/comparison.csv
      - data/results/claims.csv
      - data/results/pooled.csv
    outs:
      - notebooks/executed/hybrid.ipynb: *git
      - figures/hybrid_table1.png: *git
      - figures/hybrid_table2.png: *git
      - figures/hybrid_table3.png: *git
      - figures/hybrid_table4.png: *git

  dynasearch:
    cmd: python notebooks/stage.py notebooks/dynasearch.ipynb
    deps:
      - notebooks/dynasearch.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/published
      - data/results/claims.csv
      - data/trials/dynasearch_table1.csv.bz2
      - data/results/pooled.csv
      - data/results/comparison.csv
    outs:
      - notebooks/executed/dynasearch.ipynb: *git
      - figures/dynasearch_table1.png: *git

  sensitivity:
    cmd: python notebooks/stage.py notebooks/sensitivity.ipynb
    deps:
      - notebooks/sensitivity.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/results/sensitivity_ants.csv
      - data/trials/sensitivity_ants.csv.bz2
      - data/trials/sensitivity_ties.csv.bz2
      - data/trials/sensitivity_dynasearch.csv.bz2
      - data/published
      - data/results/comparison.csv
      - data/results/sensitivity_readings.csv
      - data/results/sensitivity_generator.csv
      - data/trials/sensitivity_readings.csv.bz2
      - data/trials/sensitivity_generator.csv.bz2
    outs:
      - notebooks/executed/sensitivity.ipynb: *git
      - figures/sensitivity_ants.png: *git
      - figures/sensitivity_dynasearch.png: *git

  guarantee:
    cmd: python notebooks/stage.py notebooks/guarantee.ipynb
    deps:
      - notebooks/guarantee.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/trials/guarantee_bounds.csv.bz2
      - data/trials/guarantee_race.csv.bz2
      - data/trials/guarantee_changes.csv.bz2
    outs:
      - notebooks/executed/guarantee.ipynb: *git
      - figures/guarantee.png: *git

  solve_your_own:
    cmd: python notebooks/stage.py notebooks/solve_your_own.ipynb
    deps:
      - notebooks/solve_your_own.ipynb
      - src/onemachine
      - requirements.lock
      - data/examples
    outs:
      - notebooks/executed/solve_your_own.ipynb: *git

  metric_method:
    cmd: python notebooks/stage.py notebooks/metric_method.ipynb
    deps:
      - notebooks/metric_method.ipynb
      - notebooks/drawings.py
      - src/onemachine
      - requirements.lock
    outs:
      - notebooks/executed/metric_method.ipynb: *git

  hybrid_method:
    cmd: python notebooks/stage.py notebooks/hybrid_method.ipynb
    deps:
      - notebooks/hybrid_method.ipynb
      - notebooks/drawings.py
      - src/onemachine
      - requirements.lock
    outs:
      - notebooks/executed/hybrid_method.ipynb: *git

  dynasearch_method:
    cmd: python notebooks/stage.py notebooks/dynasearch_method.ipynb
    deps:
      - notebooks/dynasearch_method.ipynb
      - notebooks/drawings.py
      - src/onemachine
      - requirements.lock
    outs:
      - notebooks/executed/dynasearch_method.ipynb: *git

  service_centre:
    cmd: python notebooks/stage.py notebooks/service_centre.ipynb
    deps:
      - notebooks/service_centre.ipynb
      - notebooks/drawings.py
      - src/onemachine
      - requirements.lock
      - data/examples/service_centre.csv
    outs:
      - notebooks/executed/service_centre.ipynb: *git
      - data/results/service_centre.csv: *git
      - figures/service_centre.png: *git

  overview:
    cmd: python notebooks/stage.py notebooks/overview.ipynb
    deps:
      - notebooks/overview.ipynb
      - notebooks/replication.py
      - src/onemachine
      - requirements.lock
      - data/results/comparison.csv
      - data/results/claims.csv
    outs:
      - notebooks/executed/overview.ipynb: *git
      - figures/overview.png: *git
