from .reading import read_task_list as read_task_list
