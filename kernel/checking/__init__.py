"""Write traces of our chains, and check anybody's."""

from kernel.checking.anything import check as check_anything
from kernel.checking.files import FILE_LIMITS, check_file
from kernel.checking.functions.findings import GUESS
from kernel.checking.functions.locating import Located, check_and_locate
from kernel.checking.functions.misfit import Misfit, MisfitMap
from kernel.checking.header import Offer, UnfitError
from kernel.checking.logs.report import LogReport
from kernel.checking.traces.check import Report, check_trace
from kernel.checking.traces.reading import read_trace
from kernel.checking.traces.writing import TraceWriter
from kernel.checking.verdicts import Checked
