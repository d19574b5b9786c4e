from .status import status_under as status_under
