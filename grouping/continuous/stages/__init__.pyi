from . import expected_cost as expected_cost
