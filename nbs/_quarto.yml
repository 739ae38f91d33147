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
          - tutorials/segments.ipynb
          - tutorials/embeddings.ipynb
          - tutorials/text.ipynb
          - tutorials/hdbscan.ipynb
          - tutorials/files.ipynb
          - tutorials/which_method.ipynb
          - tutorials/which_depth.ipynb
          - tutorials/cluster.ipynb
      - section: Clusterers
        contents:
          - section: DLCC
            contents:
              - cluster/dlcc/estimator.ipynb
              - cluster/dlcc/centres.ipynb
              - section: The automatic strategy
                contents:
                  - cluster/dlcc/auto/automatic.ipynb
                  - cluster/dlcc/auto/sample.ipynb
                  - cluster/dlcc/auto/view.ipynb
                  - cluster/dlcc/auto/directions.ipynb
                  - cluster/dlcc/auto/cloud.ipynb
                  - cluster/dlcc/auto/candidates.ipynb
                  - cluster/dlcc/auto/basins.ipynb
                  - cluster/dlcc/auto/chains.ipynb
                  - cluster/dlcc/auto/communities.ipynb
                  - cluster/dlcc/auto/mixtures.ipynb
                  - cluster/dlcc/auto/classes.ipynb
                  - cluster/dlcc/auto/valleys.ipynb
                  - cluster/dlcc/auto/choice.ipynb
                  - cluster/dlcc/auto/requests.ipynb
                  - cluster/dlcc/auto/tree.ipynb
                  - cluster/dlcc/auto/account.ipynb
                  - cluster/dlcc/auto/importances.ipynb
                  - cluster/dlcc/auto/stability.ipynb
              - section: The paper's strategies
                contents:
                  - cluster/dlcc/paper/filtering.ipynb
                  - cluster/dlcc/paper/grouping.ipynb
                  - cluster/dlcc/paper/temporary.ipynb
                  - cluster/dlcc/assignment.ipynb
                  - cluster/dlcc/paper/selection.ipynb
              - cluster/dlcc/hierarchy.ipynb
              - cluster/dlcc/parameters.ipynb
              - cluster/dlcc/fitting.ipynb
              - cluster/dlcc/discovery.ipynb
              - cluster/dlcc/refinement.ipynb
              - cluster/dlcc/blockwise.ipynb
              - cluster/dlcc/predictor.ipynb
              - cluster/cluster_depth.ipynb
              - cluster/outlyingness.ipynb
              - cluster/dlcc/detector.ipynb
              - cluster/dlcc/census.ipynb
              - cluster/dlcc/steering.ipynb
              - cluster/dlcc/released.ipynb
              - cluster/dlcc/validity.ipynb
              - cluster/dlcc/stages.ipynb
              - cluster/dlcc/shared.ipynb
              - cluster/standing.ipynb
          - cluster/dbca.ipynb
          - section: CRAD
            contents:
              - cluster/crad/estimator.ipynb
              - cluster/crad/autocuts.ipynb
              - cluster/crad/linking.ipynb
              - cluster/crad/shapelets.ipynb
          - section: CDIBM
            contents:
              - cluster/cdibm/estimator.ipynb
              - cluster/cdibm/orthants.ipynb
              - cluster/cdibm/subclusters.ipynb
          - cluster/separation.ipynb
          - section: Bisecting
            contents:
              - cluster/bisecting/estimator.ipynb
              - cluster/bisecting/bisection.ipynb
          - section: DBMCA
            contents:
              - cluster/dbmca/estimator.ipynb
              - cluster/dbmca/medoids.ipynb
      - section: Depths
        contents:
          - depths/kinds.ipynb
          - depths/mahalanobis.ipynb
          - depths/spatial.ipynb
          - depths/halfspace.ipynb
          - depths/simplicial.ipynb
          - depths/projection.ipynb
          - depths/zonoid.ipynb
          - depths/directional.ipynb
          - depths/angular.ipynb
          - depths/curves.ipynb
          - depths/median.ipynb
          - depths/regions.ipynb
          - depths/outliers.ipynb
          - depths/classifier.ipynb
          - depths/two_samples.ipynb
          - section: How they are computed
            contents:
              - depths/fitted.ipynb
              - depths/frames.ipynb
              - depths/distances.ipynb
              - depths/rotation.ipynb
              - depths/breakpoints.ipynb
      - section: Judging and choosing
        contents:
          - metrics/dc.ipynb
          - metrics/stability.ipynb
          - metrics/silhouette.ipynb
          - metrics/rad.ipynb
          - metrics/confusion.ipynb
          - metrics/concordance.ipynb
          - search/sweeps.ipynb
          - search/scoring.ipynb
          - search/checkpoints.ipynb
          - search/fingerprints.ipynb
      - section: Showing and keeping results
        contents:
          - explanations/explaining.ipynb
          - explanations/traits.ipynb
          - explanations/clusterings.ipynb
          - plots/clusters.ipynb
          - plots/depths.ipynb
          - plots/views.ipynb
          - plots/drawing.ipynb
          - report/page.ipynb
          - storage/models.ipynb
          - storage/archives.ipynb
          - storage/tags.ipynb
      - section: Files and the command
        contents:
          - cli/arguments.ipynb
          - cli/commands.ipynb
          - cli/recipes.ipynb
          - cli/labelling.ipynb
          - cli/drift.ipynb
          - cli/folders.ipynb
          - cli/scheduler.ipynb
          - cli/console.ipynb
          - tables/reading.ipynb
          - tables/sources.ipynb
          - tables/grids.ipynb
          - tables/delimited.ipynb
          - tables/layout.ipynb
          - tables/spelling.ipynb
          - tables/columns.ipynb
          - tables/column_types.ipynb
          - tables/schema.ipynb
          - tables/partitions.ipynb
          - tables/sampling.ipynb
          - tables/writing.ipynb
          - tables/folders.ipynb
      - section: Reproductions
        contents:
          - papers/dlcc.ipynb
          - papers/crad.ipynb
          - papers/cdibm.ipynb
          - papers/spatial_median.ipynb
          - papers/dbmca.ipynb
      - comparison.ipynb
      - benchmarks.ipynb
      - limits.ipynb
      - reference.ipynb
      - section: Foundations
        contents:
          - section: Similarities
            contents:
              - similarity/matrix.ipynb
              - similarity/pairwise.ipynb
              - similarity/reflected.ipynb
              - similarity/projected.ipynb
              - similarity/choice.ipynb
              - similarity/neighbours.ipynb
              - similarity/links.ipynb
              - similarity/tiles.ipynb
          - section: Neighbours
            contents:
              - neighbours/tree.ipynb
              - neighbours/products.ipynb
              - neighbours/cells.ipynb
          - section: Statistics
            contents:
              - stats/scaling.ipynb
              - stats/coding.ipynb
              - stats/donors.ipynb
              - stats/straightening.ipynb
              - stats/relevance.ipynb
              - stats/axes.ipynb
              - stats/space.ipynb
              - stats/covariance.ipynb
              - stats/mcd.ipynb
              - stats/gaussians.ipynb
              - stats/kmeans.ipynb
              - stats/ward.ipynb
              - stats/mixtures.ipynb
              - stats/student.ipynb
              - stats/latent_classes.ipynb
          - section: Data sets
            contents:
              - datasets/generated.ipynb
              - datasets/shapes.ipynb
              - datasets/published.ipynb
          - section: Core
            contents:
              - core/validation.ipynb
              - core/rows.ipynb
              - core/compile.ipynb
              - core/blocks.ipynb
              - core/blas.ipynb
              - core/sending.ipynb
              - core/graph.ipynb
              - core/files.ipynb
              - core/estimator.ipynb
              - core/moved.ipynb
