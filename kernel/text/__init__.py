"""Words in and out: checks on what people type, and the wording and display of results."""

from kernel.text.display import Rows, aligned, counted, printable
from kernel.text.inputs import (
    MAX_STEPS,
    beta_or_temperature,
    is_critical,
    positive_beta,
    positive_temperature,
    proper_fraction,
    real_number,
    seed_or_fresh,
    small_number,
    temperature_at,
    whole_number,
)
from kernel.text.names import (
    ALGORITHM_NAMES,
    AUTO,
    CROWD_MEMORY,
    CROWD_STEPS,
    DEFAULT_CHAINS,
    FAULT_NAMES,
    FORMAT_NAMES,
    known_algorithm,
)
from kernel.text.spelling import legible, spell_on_narrow_streams
from kernel.text.temperature import beta_in_words, with_temperature
from kernel.text.wording import reworded
