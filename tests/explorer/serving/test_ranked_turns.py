import threading
import time

import pytest

from explorer.serving.ranked_turns import RankedTurns


@pytest.mark.parametrize(
    ("most", "order"), [(2, ["first", 1, 2, 3, "first"]), (1, ["first", "first", 1, 2, 3])]
)
def test_the_lowest_rank_goes_next_if_there_is_room_to_begin(most, order):
    turns, seen = RankedTurns(most), []

    def work(number):
        with turns.taken(lambda: (number,)):
            seen.append(number)

    def rank():
        return (9,)

    threads = [threading.Thread(target=work, args=[number], daemon=True) for number in (3, 1, 2)]
    with turns.taken(rank):
        seen.append("first")
        for thread in threads:
            thread.start()
        while len(turns._waiting) < len(threads):
            time.sleep(0.01)
        turns.give_way(rank)
        seen.append("first")
    for thread in threads:
        thread.join(60)
    assert seen == order
