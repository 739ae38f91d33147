project:
  type: website
  output-dir: _docs

format:
  html:
    # The browser's own fonts and mathematics, so that pages read well offline.
    theme: default
    html-math-method: mathml
    css: styles.css
    toc: true
    code-overflow: wrap
    filters: [links.lua]

website:
  title: depthnb
  description: Clustering by statistical depth
  page-navigation: true
  navbar:
    search: true
  sidebar:
    style: floating
    collapse-level: 2
    contents:
      - index.ipynb
      - section: User guide
        contents:
          - tutorials/start.ipynb
          - tutorials/files.ipynb
          - tutorials/customers.ipynb
          - tutorials/survey.ipynb
          - tutorials/sites.ipynb
          - tutorials/text.ipynb
          - tutorials/segments.ipynb
          - tutorials/warehouse.ipynb
          - tutorials/cluster.ipynb
          - tutorials/hdbscan.ipynb
          - tutorials/which_method.ipynb
          - tutorials/which_depth.ipynb
          - comparison.ipynb
          - benchmarks.ipynb
          - limits.ipynb
          - CHANGELOG.md
      - section: API reference
        contents:
          - reference.ipynb
          - section: depthnb
            contents: reference/*.ipynb
          - section: depthnb.metrics
            contents: reference/metrics/*.ipynb
          - section: depthnb.plots
            contents: reference/plots/*.ipynb
      - section: How it works
        contents:
          - tutorials/default_fit.ipynb
          - tutorials/paper_fit.ipynb
          - section: The papers, reproduced
            contents: papers/*.ipynb
          - section: DLCC
            contents:
              - section: The estimator
                contents: cluster/dlcc/*.ipynb
              - section: From a table to a model
                contents: cluster/routes/*.ipynb
              - section: The automatic strategy
                contents: cluster/auto/*.ipynb
              - section: Its sources of candidates
                contents: cluster/auto/sources/*.ipynb
              - section: The paper's strategies
                contents:
                  - cluster/local_centres/centres.ipynb
                  - cluster/local_centres/filtering.ipynb
                  - cluster/local_centres/grouping.ipynb
                  - cluster/local_centres/temporary.ipynb
                  - cluster/local_centres/assignment.ipynb
                  - cluster/local_centres/selection.ipynb
                  - cluster/local_centres/hierarchy.ipynb
                  - cluster/local_centres/stages.ipynb
              - section: The fitted clustering
                contents: cluster/fitted/*.ipynb
              - cluster/settings.ipynb
              - section: Drift and updates
                contents: monitoring/*.ipynb
              - section: SQL
                contents: export/*.ipynb
          - section: Other clusterers
            contents:
              - cluster/dbca.ipynb
              - section: CRAD
                contents: cluster/crad/*.ipynb
              - section: CDIBM
                contents: cluster/cdibm/*.ipynb
              - section: Bisecting
                contents: cluster/bisecting/*.ipynb
              - section: DBMCA
                contents: cluster/dbmca/*.ipynb
              - cluster/separation.ipynb
              - cluster/standing.ipynb
          - section: Depths
            contents: depths/*.ipynb
          - section: Judging and choosing
            contents:
              - section: Scores
                contents: metrics/*.ipynb
              - section: Sweeps
                contents: search/*.ipynb
          - section: Showing and keeping results
            contents:
              - section: Explanations
                contents: explanations/*.ipynb
              - section: Plots
                contents: plots/*.ipynb
              - section: The report
                contents: report/*.ipynb
              - section: Saved models
                contents: storage/*.ipynb
          - section: Files and the command
            contents:
              - section: Files
                contents: files/*.ipynb
              - section: Logs
                contents: logs/*.ipynb
              - section: The command
                contents: cli/*.ipynb
              - section: Its subcommands
                contents: cli/commands/*.ipynb
          - section: Foundations
            contents:
              - section: Columns
                contents: columns/*.ipynb
              - section: Views
                contents: views/*.ipynb
              - section: Tables in pieces
                contents: chunks/*.ipynb
              - section: Similarities
                contents: similarity/*.ipynb
              - section: Neighbours
                contents: neighbours/*.ipynb
              - section: Statistics
                contents: stats/*.ipynb
              - section: Data sets
                contents: datasets/*.ipynb
              - section: Core
                contents: core/*.ipynb
