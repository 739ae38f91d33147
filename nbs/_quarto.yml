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
    collapse-level: 1
    contents:
      - index.ipynb
      - section: Guides
        contents:
          - tutorials/start.ipynb
          - tutorials/hdbscan.ipynb
          - tutorials/files.ipynb
          - tutorials/which_method.ipynb
          - tutorials/which_depth.ipynb
          - tutorials/text.ipynb
          - tutorials/cluster.ipynb
      - section: Methods
        contents:
          - cluster/dlcc/estimator.ipynb
          - cluster/dlcc/automatic.ipynb
          - cluster/dbca.ipynb
          - cluster/crad.ipynb
          - cluster/cdibm.ipynb
          - cluster/bisecting.ipynb
          - cluster/dbmca.ipynb
          - cluster/shapelets.ipynb
      - section: Reproductions
        contents: papers/*.ipynb
      - comparison.ipynb
      - benchmarks.ipynb
      - limits.ipynb
      - reference.ipynb
      - section: Every module
        contents:
          - section: Files, plots and commands
            contents: app/*.ipynb
          - section: Sweeps
            contents: search/*.ipynb
          - section: Stages of DLCC
            contents: cluster/dlcc/*.ipynb
          - section: Other clusterers
            contents: cluster/*.ipynb
          - section: Scores
            contents: metrics/*.ipynb
          - section: Similarities
            contents: similarity/*.ipynb
          - section: Depths
            contents: depths/*.ipynb
          - section: Core
            contents: core/*.ipynb
