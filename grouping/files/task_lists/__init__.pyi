from .backlog import with_backlog as with_backlog
from .reading import read_task_list as read_task_list
