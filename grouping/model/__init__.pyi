from . import graphs as graphs
from .instance_data import InstanceData as InstanceData
