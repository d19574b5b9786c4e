from . import backends as backends
from . import other_solvers as other_solvers
from . import pyomo_backend as pyomo_backend
from . import pyomo_solver as pyomo_solver
from . import user_model as user_model
