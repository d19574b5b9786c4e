from .time import time_of as time_of
