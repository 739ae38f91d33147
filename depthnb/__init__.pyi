# The public names. Type checkers and editors read this file, and so does __init__.py.
from . import metrics as metrics
from . import plots as plots
from .cluster.bisecting.estimator import BisectingSpatialMedian as BisectingSpatialMedian
from .cluster.cdibm.estimator import CDIBM as CDIBM
from .cluster.crad.estimator import CRAD as CRAD
from .cluster.crad.shapelets import UShapelets as UShapelets
from .cluster.dbca import DBCA as DBCA
from .cluster.dbmca.estimator import DBMCA as DBMCA
from .cluster.dlcc.estimator import DLCC as DLCC
from .datasets.shapes import make_von_mises_fisher as make_von_mises_fisher
from .depths.classifier import DepthClassifier as DepthClassifier
from .depths.fitted import DepthWarning as DepthWarning
from .depths.kinds import depth as depth
from .depths.median import spatial_median as spatial_median
from .depths.outliers import DepthOutlierDetector as DepthOutlierDetector
from .depths.regions import central_region as central_region
from .depths.regions import deepest_point as deepest_point
from .depths.regions import outlying_rows as outlying_rows
from .depths.two_samples import depth_test as depth_test
from .explanations.explaining import explain as explain
from .files.reading import read_table as read_table
from .logs.rolling import roll_up as roll_up
from .report.page import write_report as write_report
from .search.sweeps import sweep as sweep
from .similarity.matrix import depth_matrix as depth_matrix
from .storage.models import load as load
from .storage.models import save as save

__version__: str
