import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin import IonWeights
from xl_plugin.candidates.joined_weights import joined


@given(st.lists(st.lists(st.floats(-9, 9), max_size=4), max_size=4))
def test_joined_weights_read_as_those_that_they_were_made_of(all_weights):
    given_ones = [
        IonWeights(np.arange(len(weights) + 1.0) + place, np.array(weights), "by", (place + 1,))
        for place, weights in enumerate(all_weights)
    ]
    together = joined(given_ones)
    np.testing.assert_equal(list(together), given_ones)
    np.testing.assert_equal([together[place] for place in range(len(together))], given_ones)
