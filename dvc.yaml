# Stages named measure-* run experiments. The others only read their results, so editing prose or a plot
# reruns no experiment. Every output is kept in git, and DVC needs no remote.
stages:
  measure-metric_lp:
    cmd: python -m onemachine.study run notebooks/measure/metric_lp.ipynb
    deps:
      - notebooks/measure/metric_lp.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, metric_lp]
    outs:
      - notebooks/executed/measure/metric_lp.ipynb: &git {cache: false}
      - data/results/metric_table1.csv: *git
      - data/results/metric_lp.csv: *git

  measure-metric_table2:
    cmd: python -m onemachine.study run notebooks/measure/metric_table2.ipynb
    deps:
      - notebooks/measure/metric_table2.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, metric_table2]
    outs:
      - notebooks/executed/measure/metric_table2.ipynb: *git
      - data/results/metric_table2.csv: *git
      - data/trials/metric_table2.csv.bz2: *git

  measure-metric_table3:
    cmd: python -m onemachine.study run notebooks/measure/metric_table3.ipynb
    deps:
      - notebooks/measure/metric_table3.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, metric_table3]
    outs:
      - notebooks/executed/measure/metric_table3.ipynb: *git
      - data/results/metric_table3.csv: *git
      - data/trials/metric_table3.csv.bz2: *git

  measure-hybrid_table1:
    cmd: python -m onemachine.study run notebooks/measure/hybrid_table1.ipynb
    deps:
      - notebooks/measure/hybrid_table1.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, colony, hybrid_table1]
    outs:
      - notebooks/executed/measure/hybrid_table1.ipynb: *git
      - data/results/hybrid_table1.csv: *git
      - data/trials/hybrid_table1.csv.bz2: *git
      - data/timings/hybrid_table1.csv: *git

  measure-hybrid_table2:
    cmd: python -m onemachine.study run notebooks/measure/hybrid_table2.ipynb
    deps:
      - notebooks/measure/hybrid_table2.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, colony, hybrid_table2]
    outs:
      - notebooks/executed/measure/hybrid_table2.ipynb: *git
      - data/results/hybrid_table2.csv: *git
      - data/trials/hybrid_table2.csv.bz2: *git
      - data/trials/hybrid_branching.csv.bz2: *git
      - data/timings/hybrid_table2.csv: *git

  measure-hybrid_canonical:
    cmd: python -m onemachine.study run notebooks/measure/hybrid_canonical.ipynb
    deps:
      - notebooks/measure/hybrid_canonical.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, colony, hybrid_canonical]
    outs:
      - notebooks/executed/measure/hybrid_canonical.ipynb: *git
      - data/results/hybrid_table3.csv: *git
      - data/results/hybrid_table4.csv: *git
      - data/trials/hybrid_table3.csv.bz2: *git
      - data/trials/hybrid_table4.csv.bz2: *git
      - data/timings/hybrid_table3.csv: *git
      - data/timings/hybrid_table4.csv: *git

  measure-dynasearch_table1:
    cmd: python -m onemachine.study run notebooks/measure/dynasearch_table1.ipynb
    deps:
      - notebooks/measure/dynasearch_table1.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [seed, scale, dynasearch_table1]
    outs:
      - notebooks/executed/measure/dynasearch_table1.ipynb: *git
      - data/results/dynasearch_table1.csv: *git
      - data/trials/dynasearch_table1.csv.bz2: *git
      - data/timings/dynasearch_trials.csv: *git

  measure-sensitivity:
    cmd: python -m onemachine.study run notebooks/measure/sensitivity.ipynb
    deps:
      - notebooks/measure/sensitivity.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
    params: [scale, colony, sensitivity]
    outs:
      - notebooks/executed/measure/sensitivity.ipynb: *git
      - data/results/sensitivity_ants.csv: *git
      - data/results/sensitivity_ties.csv: *git
      - data/results/sensitivity_dynasearch.csv: *git
      - data/trials/sensitivity_ants.csv.bz2: *git
      - data/trials/sensitivity_ties.csv.bz2: *git
      - data/trials/sensitivity_dynasearch.csv.bz2: *git

  measure-guarantee:
    cmd: python -m onemachine.study run notebooks/measure/guarantee.ipynb
    deps:
      - notebooks/measure/guarantee.ipynb
      - src/onemachine/model
      - src/onemachine/exact
      - src/onemachine/heuristics
      - src/onemachine/metric
      - src/onemachine/study
      - src/onemachine/_solve.py
      - src/onemachine/_methods.py
    params: [seed, scale, guarantee]
    outs:
      - notebooks/executed/measure/guarantee.ipynb: *git
      - data/trials/guarantee_bounds.csv.bz2: *git
      - data/trials/guarantee_race.csv.bz2: *git
      - data/trials/guarantee_changes.csv.bz2: *git

  errata:
    cmd: python -m onemachine.study run notebooks/errata.ipynb
    deps:
      - notebooks/errata.ipynb
      - src/onemachine
      - data/published
      - data/results/metric_table2.csv
      - data/trials/metric_table2.csv.bz2
      - data/trials/metric_table3.csv.bz2
    outs:
      - notebooks/executed/errata.ipynb: *git
      - data/results/errata.csv: *git

  verdicts:
    cmd: python -m onemachine.study run notebooks/verdicts.ipynb
    deps:
      - notebooks/verdicts.ipynb
      - src/onemachine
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
    outs:
      - notebooks/executed/verdicts.ipynb: *git
      - data/results/comparison.csv: *git
      - data/results/claims.csv: *git
      - data/results/tables: *git

  timings:
    cmd: python -m onemachine.study run notebooks/timings.ipynb
    deps:
      - notebooks/timings.ipynb
      - src/onemachine
      - data/published
      - data/timings/hybrid_table1.csv
      - data/timings/hybrid_table2.csv
      - data/timings/hybrid_table3.csv
      - data/timings/dynasearch_trials.csv
      - data/trials/dynasearch_table1.csv.bz2
    outs:
      - notebooks/executed/timings.ipynb: *git
      - data/timings/comparison.csv: *git
      - data/timings/claims.csv: *git
      - figures/timings.png: *git

  metric:
    cmd: python -m onemachine.study run notebooks/metric.ipynb
    deps:
      - notebooks/metric.ipynb
      - src/onemachine
      - data/results/comparison.csv
      - data/results/claims.csv
      - data/results/metric_table1.csv
      - data/results/metric_lp.csv
    outs:
      - notebooks/executed/metric.ipynb: *git
      - figures/metric_figure1.png: *git
      - figures/metric_table2.png: *git
      - figures/metric_table3.png: *git

  hybrid:
    cmd: python -m onemachine.study run notebooks/hybrid.ipynb
    deps:
      - notebooks/hybrid.ipynb
      - src/onemachine
      - data/results/comparison.csv
      - data/results/claims.csv
    outs:
      - notebooks/executed/hybrid.ipynb: *git
      - figures/hybrid_table1.png: *git
      - figures/hybrid_table2.png: *git
      - figures/hybrid_table3.png: *git
      - figures/hybrid_table4.png: *git

  dynasearch:
    cmd: python -m onemachine.study run notebooks/dynasearch.ipynb
    deps:
      - notebooks/dynasearch.ipynb
      - src/onemachine
      - data/published
      - data/results/claims.csv
      - data/trials/dynasearch_table1.csv.bz2
    outs:
      - notebooks/executed/dynasearch.ipynb: *git
      - figures/dynasearch_table1.png: *git

  sensitivity:
    cmd: python -m onemachine.study run notebooks/sensitivity.ipynb
    deps:
      - notebooks/sensitivity.ipynb
      - src/onemachine
      - data/results/sensitivity_ants.csv
      - data/trials/sensitivity_ants.csv.bz2
      - data/trials/sensitivity_ties.csv.bz2
      - data/trials/sensitivity_dynasearch.csv.bz2
    outs:
      - notebooks/executed/sensitivity.ipynb: *git
      - figures/sensitivity_ants.png: *git
      - figures/sensitivity_dynasearch.png: *git

  guarantee:
    cmd: python -m onemachine.study run notebooks/guarantee.ipynb
    deps:
      - notebooks/guarantee.ipynb
      - src/onemachine
      - data/trials/guarantee_bounds.csv.bz2
      - data/trials/guarantee_race.csv.bz2
      - data/trials/guarantee_changes.csv.bz2
    outs:
      - notebooks/executed/guarantee.ipynb: *git
      - figures/guarantee.png: *git

  solve_your_own:
    cmd: python -m onemachine.study run notebooks/solve_your_own.ipynb
    deps:
      - notebooks/solve_your_own.ipynb
      - src/onemachine
      - data/examples
    outs:
      - notebooks/executed/solve_your_own.ipynb: *git

  overview:
    cmd: python -m onemachine.study run notebooks/overview.ipynb
    deps:
      - notebooks/overview.ipynb
      - src/onemachine
      - data/results/comparison.csv
      - data/results/claims.csv
    outs:
      - notebooks/executed/overview.ipynb: *git
      - figures/overview.png: *git
