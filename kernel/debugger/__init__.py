"""Put one chain on show: look at it, rewind it and question it."""

from kernel.debugger.abilities import Chain, Compares, DrawsSpins, HasBounds, Rewinds, Timeline
from kernel.debugger.breakpoints import CONDITIONS, Breakpoint, Search, StepSearch
from kernel.debugger.changes import Change
from kernel.debugger.explain import Explainer, Options
from kernel.debugger.explain_spins import Flip, SpinExplainer
from kernel.debugger.feed import Feed
from kernel.debugger.feed_lane import FeedLane
from kernel.debugger.feed_sampler import run_of
from kernel.debugger.hunt import GROUNDS, bugs_of, bugs_to_plant
from kernel.debugger.playback import TraceTimeline
from kernel.debugger.profile import MOVE_KINDS, Profile, ProfileSummary
from kernel.debugger.sampler_display import SamplerDisplay, display_of
from kernel.debugger.sampler_runner import SamplerRunner
from kernel.debugger.state_visits import StateVisits, VisitCounts
from kernel.debugger.trace_sampler import TraceSampler
from kernel.debugger.watching import first_chain
