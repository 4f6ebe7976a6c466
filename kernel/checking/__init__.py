"""Write traces of our chains, and check anybody's."""

from kernel.checking.check import Report, check_trace
from kernel.checking.reading import read_trace
from kernel.checking.writing import TraceWriter
