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
              - cluster/dlcc/parameters.ipynb
              - cluster/dlcc/shared.ipynb
              - section: The automatic strategy
                contents:
                  - cluster/auto/automatic.ipynb
                  - cluster/auto/repeats.ipynb
                  - cluster/auto/graph.ipynb
                  - cluster/auto/candidates.ipynb
                  - cluster/auto/sources/basins.ipynb
                  - cluster/auto/sources/chains.ipynb
                  - cluster/auto/sources/communities.ipynb
                  - cluster/auto/sources/mixtures.ipynb
                  - cluster/auto/sources/classes.ipynb
                  - cluster/auto/sources/compact.ipynb
                  - cluster/auto/rescaling.ipynb
                  - cluster/auto/pool.ipynb
                  - cluster/auto/evidence.ipynb
                  - cluster/auto/borders.ipynb
                  - cluster/auto/ellipsoids.ipynb
                  - cluster/auto/agreement.ipynb
                  - cluster/auto/ranker.ipynb
                  - cluster/auto/choice.ipynb
                  - cluster/auto/requests.ipynb
                  - cluster/auto/guidance.ipynb
                  - cluster/auto/growing.ipynb
                  - cluster/auto/account.ipynb
                  - cluster/auto/routes.ipynb
                  - cluster/auto/refinement.ipynb
                  - cluster/auto/survey.ipynb
                  - cluster/auto/rare.ipynb
                  - cluster/auto/splitting.ipynb
                  - cluster/auto/stability.ipynb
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
                contents:
                  - cluster/fitted/clustering.ipynb
                  - cluster/fitted/predictor.ipynb
                  - cluster/fitted/rare.ipynb
                  - cluster/fitted/memberships.ipynb
                  - cluster/fitted/prototypes.ipynb
                  - cluster/fitted/steering.ipynb
                  - cluster/fitted/names.ipynb
                  - cluster/fitted/snapshots.ipynb
                  - cluster/fitted/drift.ipynb
                  - cluster/fitted/updating.ipynb
                  - cluster/fitted/changes.ipynb
                  - cluster/fitted/hierarchy.ipynb
                  - cluster/fitted/tree.ipynb
                  - cluster/fitted/cluster_depth.ipynb
                  - cluster/fitted/outlyingness.ipynb
                  - cluster/fitted/detector.ipynb
                  - cluster/fitted/importances.ipynb
                  - cluster/fitted/likelihood.ipynb
                  - cluster/fitted/settings.ipynb
                  - cluster/fitted/standing.ipynb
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
              - cluster/dbmca/origin.ipynb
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
          - explanations/topics.ipynb
          - explanations/clusterings.ipynb
          - plots/clusters.ipynb
          - plots/depths.ipynb
          - plots/views.ipynb
          - plots/drawing.ipynb
          - report/page.ipynb
          - report/neighbours.ipynb
          - report/drift.ipynb
          - report/templates.ipynb
          - storage/models.ipynb
          - storage/archives.ipynb
          - storage/tags.ipynb
          - storage/upgrades.ipynb
      - section: Files and the command
        contents:
          - cli/arguments.ipynb
          - cli/commands.ipynb
          - cli/recipes.ipynb
          - cli/labelling.ipynb
          - cli/drift.ipynb
          - cli/editing.ipynb
          - cli/folders.ipynb
          - cli/scheduler.ipynb
          - cli/console.ipynb
          - files/doubts.ipynb
          - files/reading.ipynb
          - files/sources.ipynb
          - files/grids.ipynb
          - files/delimited.ipynb
          - files/layout.ipynb
          - files/spelling.ipynb
          - files/writing.ipynb
          - files/folders.ipynb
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
          - section: Views
            contents:
              - views/table.ipynb
              - views/directions.ipynb
              - views/coding.ipynb
              - views/numbers.ipynb
              - views/levels.ipynb
              - views/places.ipynb
              - views/dates.ipynb
              - views/cycles.ipynb
              - views/tags.ipynb
              - views/texts.ipynb
              - views/distances.ipynb
              - views/straightening.ipynb
              - views/relevance.ipynb
              - views/donors.ipynb
          - section: Tables in pieces
            contents:
              - partitions/table.ipynb
              - partitions/sampling.ipynb
              - partitions/working_sample.ipynb
              - partitions/labelling.ipynb
              - partitions/assigning.ipynb
              - partitions/known.ipynb
              - partitions/vectors.ipynb
          - section: Columns
            contents:
              - columns/inference.ipynb
              - columns/roles.ipynb
              - columns/schema.ipynb
              - columns/weights.ipynb
              - columns/levels.ipynb
              - columns/times.ipynb
              - columns/units.ipynb
              - columns/tags.ipynb
              - columns/words.ipynb
              - columns/sentences.ipynb
              - columns/names.ipynb
          - section: Statistics
            contents:
              - stats/scaling.ipynb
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
