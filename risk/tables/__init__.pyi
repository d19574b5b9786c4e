from .frames import frame as frame
