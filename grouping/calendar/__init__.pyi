from .engines import ENGINES as ENGINES
